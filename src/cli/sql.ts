import type { TOClass } from "../declaration/types";
import { suggest } from "../errors/suggest";
import type { Statement } from "../plan/sql/statement";
import { Misuse, printFindings } from "./outcome";
import { openProject, type Project, type Setting } from "./project/project";
import { faultsOf, filesOf, loadClasses } from "./project/to-classes";

export async function printSql(setting: Setting, [pattern, name, ...more]: readonly string[]): Promise<number> {
  if (pattern === undefined || more.length > 0)
    throw new Misuse("sql takes one file, and then the name of a class if you like.");
  const files = filesOf([pattern]);
  const project = await openProject(setting, files);
  const { classes, failures } = await loadClasses(project, files);
  const chosen = classes.filter((cls) => name === undefined || cls.name === name);
  if (chosen.length === 0 && failures.length === 0) {
    const names = classes.map((cls) => cls.name);
    throw new Misuse(
      name === undefined
        ? `No TO class was found in ${pattern}.`
        : `${pattern} has no TO class "${name}".${suggest(name, names)}`,
    );
  }
  if (printFindings([...failures, ...chosen.flatMap((cls) => faultsOf(project, cls))]).length > 0) return 1;
  const sections = chosen.flatMap((cls) =>
    statementsOf(project, cls).map(([title, { outline }]) => `-- ${cls.name}: ${title}\n${outline};`),
  );
  console.log(sections.join("\n\n"));
  return 0;
}

function statementsOf({ plans }: Project, cls: TOClass): [title: string, statement: Statement][] {
  const own = plans.of(cls);
  const list = own.list("whole", () => ({
    steps: [],
    withDeleted: false,
    limited: false,
    offset: false,
    purpose: "rows",
  })).base;
  const statements: [string, Statement][] = own.source.fragment("id") ? [["find", own.find().base.statement]] : [];
  statements.push(["list", list.statement]);
  for (const ref of list.reader.refs) statements.push([`ref ${ref.field}`, own.ref(ref, false).base.statement]);
  if (!own.source.fragment("write")) return statements;
  const { direct, locator, targets } = own.writes.change("update", []).base;
  if (direct) return [...statements, ["update", direct]];
  const changes = targets.map(({ change, statement }): [string, Statement] => [
    `update, changing the ${change.source.entity.name}`,
    statement.one,
  ]);
  return [...statements, ["update, finding the row", locator.one], ...changes];
}
