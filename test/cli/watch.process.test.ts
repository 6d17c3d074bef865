import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { expect, it, onTestFinished } from "vitest";
import { useProjects, type UserProject } from "./user-project";

const project = useProjects();

const page = readFileSync(join(__dirname, "../../docs/command.md"), "utf8");
const [task] = JSON.parse(/```json\n([^]*?)```/.exec(page)![1]!).tasks;

/** Runs the page's task. Each call of the result gives what the page's matcher underlines after the next check. */
function startTask(user: UserProject): () => Promise<string[][]> {
  const { pattern, background } = task.problemMatcher;
  const child = user.start(...task.command.replace("npx toman ", "").split(" "));
  onTestFinished(() => void child.kill());
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  return async () => {
    let problems: string[][] | undefined;
    for (;;) {
      const { value: line, done } = await lines.next();
      if (done) throw new Error("The command ended.");
      if (new RegExp(background.beginsPattern).test(line)) problems = [];
      if (new RegExp(background.endsPattern).test(line)) return problems!;
      const match = new RegExp(pattern.regexp).exec(line);
      if (!match) continue;
      const part = (name: string) => match[pattern[name]]!;
      const text = user.read(part("file"))!.split("\n")[Number(part("line")) - 1]!;
      const underlined = text.slice(Number(part("column")) - 1, Number(part("endColumn")) - 1);
      problems!.push([part("file"), underlined, part("severity"), part("message")]);
    }
  };
}

const declared = (read: string, name = "name!: string") => `import { Prop, TO } from "toman";
@TO({ read: "${read}" })
export class EmployeeTO { @Prop() ${name}; }`;

it("checks again on each save, and the matcher of the docs underlines each fault", async () => {
  const user = project({ "src/web/to.ts": declared("from Employee e where e.employer.nmae = 'x'") });
  const entities = user.read("src/entities.ts")!;
  const next = startTask(user);
  const after = (files: Record<string, string>) => (user.write(files), next());
  const says = (part: string) => expect.stringContaining(part);

  expect(await next()).toEqual([["src/web/to.ts", "nmae", "error", says('Did you mean "name"?')]]);

  expect(await after({ "src/web/to.ts": declared("from Employee e", "name!: = 1") })).toEqual([
    ["src/web/to.ts", "=", "error", says("Type expected")],
  ]);

  expect(await after({ "src/web/to.ts": declared("from Employee e") })).toEqual([]);

  // The entities are in no file that the task names.
  expect(await after({ "src/entities.ts": `${entities}\nconst half = );` })).toEqual([
    ["src/entities.ts", ")", "error", says("Expression expected")],
  ]);

  expect(await after({ "src/entities.ts": entities.replaceAll("name!: string", "name!: number") })).toEqual([
    ["src/web/to.ts", "name", "error", says("the query gives number")],
  ]);

  expect(await after({ "src/web/new/exit.ts": "process.exit(0); export {};" })).toEqual([
    ["src/data-source.ts", "i", "error", says("ended the process")],
  ]);

  rmSync(join(user.folder, "src/web/new"), { recursive: true });
  expect(await after({ "src/web/to.ts": declared("select upper(e.login) from Employee e", "id!: number") })).toEqual([
    ["src/web/to.ts", "upper(e.login)", "warning", says("No field reads this element")],
  ]);
});
