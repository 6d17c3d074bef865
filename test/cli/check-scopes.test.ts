import { expect, it } from "vitest";
import { useProjects } from "./user-project";

const project = useProjects();

it("warns of a parameter that limits what is read, and guards no write", () => {
  const declared = (name: string, read: string, id = "", write = "") =>
    `@TO({ id: "e.id = :id${id}", read: "from Employee e ${read}", write: "update Employee e set e.name = :name${write}" })
    export class ${name} { @Prop() id!: number; @Prop() name!: string; }`;
  const rule = "e.employer.id = :boss";
  const source = [
    `import { Prop, TO } from "toman";`,
    declared("InWhere", `where ${rule}`),
    declared("InJoin", "join e.employer r on r.id = :boss"),
    declared("InSubquery", "where exists (select r from Employer r where r = e.employer and r.id = :boss)"),
    declared("ThroughLeftJoin", "left join e.employer r on r.id = :boss where r.id is not null"),
    declared("OnlyAssigned", `where ${rule}`, "", ", e.employer.id = :boss"),
    declared("GuardedById", `where ${rule}`, ` and ${rule}`),
    declared("GuardedByWrite", `where ${rule}`, "", ` where ${rule}`),
    declared("OnlyShown", "left join e.employer r on r.id = :boss"),
    `@TO({ read: "from Employee e where ${rule}" }) export class ReadOnly { @Prop() id!: number; }`,
  ].join("\n");
  const { status, output } = project({ "src/to.ts": source }).run("check", "src/to.ts");
  const warned = [...output.matchAll(/warning: (\w+)\.read: :boss limits what is read, but guards no write.*scopes/g)];
  expect(
    warned.map(([, name]) => name),
    output,
  ).toEqual(["InWhere", "InJoin", "InSubquery", "ThroughLeftJoin", "OnlyAssigned"]);
  expect(status).toBe(0);
});
