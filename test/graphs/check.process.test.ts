import { expect, it } from "vitest";
import { useProjects } from "../cli/user-project";

const project = useProjects();

it("checks the declared type of a collection of values", () => {
  const declared = (name: string, type: string) =>
    `@TO({ read: "from Employer r" }) export class ${name} { @Prop("employees.id") keys!: ${type}; }`;
  const source = [
    `import { Prop, TO } from "toman";`,
    declared("Right", "number[]"),
    declared("Single", "number"),
    declared("OfText", "string[]"),
  ].join("\n");
  const { output } = project({ "src/to.ts": source }).run("check", "src/to.ts");
  expect(
    [...output.matchAll(/(\w+)\.keys/g)].map(([, name]) => name),
    output,
  ).toEqual(["Single", "OfText"]);
});
