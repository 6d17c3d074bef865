import { expect, it } from "vitest";
import { version } from "../../package.json";
import { useProjects } from "./user-project";

const project = useProjects();
const IMPORTS = `import { Expr, Index, Prop, Ref, TO } from "toman"; import { convert } from "toman/mapper"; import { Money, Role } from "./types.js";\n`;

/** Each finding as its severity, the source text that it points at, and its message's first line. */
function findingsIn(source: string, output: string) {
  return [...output.matchAll(/^src\/to\.\w+:(\d+):(\d+): (\w+): (.*)/gm)].map(([, line, column, severity, message]) => [
    severity,
    /^:?\w+/.exec(source.split("\n")[Number(line) - 1]!.slice(Number(column) - 1))?.[0],
    message,
  ]);
}

const SOUND = `${IMPORTS}
abstract class Keyed { @Prop() id!: number; }
@TO({ id: "e.id = :id", read: "from Employee e", write: "update Employee e set e.name = :name" })
export class EmployeeTO extends Keyed {
  @Prop() name!: string;
  @Prop() salary!: Money;
  @Prop() role!: Role;
  @Prop("role") roleText!: string;
  @Prop() badge!: string;
  @Prop("badge", { transformer: convert.bigint }) big!: bigint;
  @Prop() hired!: Date;
  @Prop() settings!: Record<string, number>;
  @Prop() address!: { city: string | null };
  @Prop() initial!: string;
  @Prop("employer.name", { default: "none" }) employerName!: string;
  @Expr("case when e.version > 1 then 'old' else 'new' end") age!: "old" | "new";
  @Ref(() => EmployerTO, { path: "e.employer" }) employer!: EmployerTO | null;
  note?: string;
  selected = false;
}
@TO({ read: "select r.name, count(e) as n from Employer r left join r.employees e group by r order by n" })
export class EmployerTO { @Index(0) name!: string; }
@TO({ read: "select e.employer.name, t.total from Employee e, Totals t where e.employer.name is not null" })
export class NarrowedTO { @Index(0) name!: string; @Index(1) total!: number; }
@TO({ id: "d.floor = :floor and d.seat = :seat", read: "from Desk d", write: "update Desk d set d.owner.name = :ownerName" })
export class DeskTO { @Prop() ownerName!: string; @Ref(() => EmployerTO, { path: "d.owner" }) owner!: EmployerTO; }
`;

it.each(["commonjs", "module"])("passes sound classes in a %s project, with no connection", (type) => {
  const user = project({ "src/to.ts": SOUND, "package.json": JSON.stringify({ type }) });
  expect(user.run("check", "--strict", "src/**/*.ts")).toEqual({
    status: 0,
    output: "Checked 4 TO classes: 0 errors, 0 warnings.\n",
  });
});

it("reports every fault at its place, in classes that are not exported too", () => {
  const source = `${IMPORTS}
const READ = "select e.id, e.nmae from Employee e";
@TO({ read: READ, id: "e.idd = :id", write: \`update Employee e\r
  set e.login = :id\` })
class First { @Index(0) id!: number; @Index(5) far!: string; }
@TO({ read: 'select e.id, \\'x\\' || e.rol from Employee e' })
export class Second { @Index(0) id!: number; }
@TO({ read: "from Employee e" })
export class Third {
  @Prop() employerNmae!: string;
  @Expr("size(e.name)") count!: number;
  @Prop() hired!: string;
}`;
  const { status, output } = project({ "src/to.ts": source }).run("check", "src/to.ts");
  expect([status, findingsIn(source, output).map(([, at]) => at)]).toEqual([
    1,
    ["nmae", "idd", "e", "far", "rol", "employerNmae", "e", "hired"],
  ]);
  expect(output).toContain(
    'src/to.ts:3:30: error: First.read: Employee has no property "nmae". Did you mean "name"?\n  select e.id, e.nmae from Employee e\n                 ^^^^',
  );
});

it("compares each field's type with what its query gives", () => {
  const source = `${IMPORTS}
@TO({ read: "select r.id from Employer r" })
export class EmployerTO {
  @Index(0) id!: number;
  @Expr("size(r.employees)") count!: string;
  @Ref(() => EmployeeTO, { path: "r.employees" }) one!: EmployeeTO | null;
}
@TO({ read: "from Employee e" })
export class EmployeeTO {
  @Prop() employerName!: string;
  @Prop() badge!: number;
  @Prop() role!: Role.Boss;
  @Prop() salary!: number;
  @Prop() address!: string;
  @Prop() initial!: number;
  @Prop("address.city", { default: 0 }) city!: string;
  @Prop("id", { transformer: { from: (id: number) => String(id), to: Number } }) code!: number;
  @Prop("name") set title(value: number) {}
  @Ref(() => EmployerTO, { path: "e.employer" }) employer!: EmployerTO;
}`;
  const { status, output } = project({ "src/to.ts": source }).run("check", "src");
  const expected = {
    count: "as string, but the query gives number",
    one: "gives EmployeeTO[]",
    employerName: "can give null",
    badge: "gives string",
    role: 'gives "boss" | "clerk"',
    salary: "gives Money",
    address: "gives { city: string | null }",
    initial: "gives string",
    city: "its default is 0",
    code: "the transformer gives string",
    title: "gives string",
    employer: "can give null",
  };
  expect([status, findingsIn(source, output)]).toEqual([
    1,
    Object.entries(expected).map(([field, text]) => ["error", field, expect.stringContaining(text)]),
  ]);
});

it("warns of what is probably not meant, and fails over it under --strict", () => {
  const source = `${IMPORTS}
@TO({ id: "e.name = :name", read: "select e.name, upper(e.login) from Employee e" })
export class LooseTO { @Index(0) name!: string; forgotten!: string; }`;
  const user = project({ "src/to.ts": source });
  const { status, output } = user.run("check", "src/to.ts");
  expect([status, findingsIn(source, output).map(([severity, at]) => `${severity} ${at}`)]).toEqual([
    0,
    ["warning e", "warning upper", "warning forgotten"],
  ]);
  expect(user.run("check", "--strict", "src/to.ts").status).toBe(1);
});

it("checks plain JavaScript against an EntitySchema, and opens no database file", () => {
  const source = `import { Index, TO } from "toman";
class NoteTO { text; }
TO({ read: "select n.txet from Note n" })(NoteTO);
Index(0)(NoteTO.prototype, "text");`;
  const user = project({
    "src/to.mjs": source,
    "source.cjs": `const { DataSource, EntitySchema } = require("typeorm");
      const Note = new EntitySchema({ name: "Note", columns: { id: { type: Number, primary: true }, text: { type: String } } });
      module.exports = new DataSource({ type: "better-sqlite3", database: "notes.sqlite", entities: [Note] });
      module.exports.initialize();`,
  });
  const { status, output } = user.toman("check", "-d", "source.cjs", "src/*.mjs");
  expect([status, findingsIn(source, output), user.read("notes.sqlite")]).toEqual([
    1,
    [["error", "txet", expect.stringContaining('"text"')]],
    undefined,
  ]);
});

it("prints the SQL of find, list, each ref and update", () => {
  const user = project({ "src/to.ts": SOUND });
  const { status, output } = user.run("sql", "src/to.ts", "DeskTO");
  const titles = [
    "find",
    "list",
    "ref owner",
    "update, finding the row",
    "update, changing the Desk",
    "update, changing the Employer",
  ];
  expect([status, output.match(/^--.*/gm)]).toEqual([0, titles.map((title) => `-- DeskTO: ${title}`)]);
  expect(output).toContain('UPDATE "employer" AS "owner" SET "name" = $1 WHERE');
  expect(user.run("sql", "src/to.ts", "DeksTO")).toEqual({
    status: 2,
    output: expect.stringContaining('Did you mean "DeskTO"?'),
  });
});

it.each([
  [["--help"], 0, "toman check"],
  [["--version"], 0, version],
  [[], 2, "A command is missing"],
  [["chekc"], 2, 'Did you mean "check"?'],
  [["check", "--strikt"], 2, 'Did you mean "--strict"?'],
  [["sql", "--strict"], 2, "does not take --strict"],
  [["check", "src"], 2, "needs -d"],
  [["check", "-d", "nowhere.ts", "src"], 2, "no file nowhere.ts"],
  [["check", "-d", "src", "src"], 2, "no file src."],
  [["check", "-d", "src/types.ts", "src"], 2, "must export a DataSource"],
  [["check", "-d", "src/data-source.ts", "lib/*.ts"], 2, "No source file matches"],
  [["check", "-d", "src/data-source.ts", "src/types.ts"], 2, "No TO class was found"],
  [
    ["check", "-d", "src/data-source.ts", "broken.ts"],
    1,
    "broken.ts:1:1: error: This file cannot be loaded: no config",
  ],
])("toman %j exits with %i", (args, status, text) => {
  expect(project({ "broken.ts": 'throw new Error("no config");' }).toman(...args)).toEqual({
    status,
    output: expect.stringContaining(text),
  });
});

it("says which TypeScript versions work", () => {
  const user = project({ "node_modules/typescript/package.json": '{ "version": "5.3.3" }' });
  expect(user.run("check", "src")).toEqual({
    status: 2,
    output: expect.stringContaining("TypeScript 5.3.3, and toman needs 5.4 or later. Run: npm install"),
  });
});

it("keeps its dependencies out of the library", () => {
  const program = `for (const entry of ["toman", "toman/decorators", "toman/mapper"]) require(entry);
    console.log(Object.keys(require.cache).filter((file) => /[\\\\/](cli|yaml|typescript)[\\\\/]/.test(file) && !/typeorm/.test(file)).length)`;
  expect(project().node("-e", program)).toEqual({ status: 0, output: "0\n" });
});

it("compares the members of an embedded object, and the fields of a class with no name", () => {
  const source = `${IMPORTS}
@TO({ read: "from Employee e" })
export default class {
  @Prop("address") fine!: { city: string | null; note?: string };
  @Prop("address") wrong!: { city: number };
  @Prop("address") more!: { city: string | null; zip: string };
  @Prop() hired!: string;
}`;
  const { output } = project({ "src/to.ts": source }).run("check", "src/to.ts");
  expect(findingsIn(source, output).map(([, at]) => at)).toEqual(["wrong", "more", "hired"]);
});

it("tells apart the same fault in two JavaScript classes", () => {
  const declare = (name: string) =>
    `class ${name} { name; other = "a field that puts the fragment further from its own class than from the next"; }
    Index(0)(${name}.prototype, "name"); TO({ read: "select e.nmae from Employee e" })(${name});\n`;
  const source = `const { Index, TO } = require("toman");\n${declare("First")}${declare("Second")}`;
  const { output } = project({ "src/to.js": source }).run("check", "src/to.js");
  expect(output.match(/^src\/to\.js:\d+/gm)).toEqual(["src/to.js:3", "src/to.js:5"]);
});

it("runs no script that a glob catches, and never passes when a module ends the process", () => {
  const user = project({ "src/to.ts": SOUND, "src/main.ts": "process.exit(0);" });
  expect(user.run("check", "src").output).toContain("Checked 4 TO classes");
  expect(user.run("check", "src/main.ts")).toEqual({ status: 2, output: expect.stringContaining("ended the process") });
});

it("takes a key that is read through soft-deletable relations for unique", () => {
  const user = project({
    "source.cjs": `const { DataSource, EntitySchema } = require("typeorm");
      const id = { type: Number, primary: true };
      const Team = new EntitySchema({ name: "Team", columns: { id, deletedAt: { type: Date, deleteDate: true } } });
      const team = { type: "many-to-one", target: "Team", joinColumn: { name: "teamId" } };
      const Shirt = new EntitySchema({ name: "Shirt", columns: { teamId: id, number: id }, relations: { team } });
      module.exports = new DataSource({ type: "better-sqlite3", database: ":memory:", entities: [Team, Shirt] });`,
    "to.cjs": `const { Index, TO } = require("toman");
      class ShirtTO {}
      TO({ id: "s.team.id = :team and s.number = :number", read: "select s.number from Shirt s" })(ShirtTO);
      Index(0)(ShirtTO.prototype, "number");`,
  });
  expect(user.toman("check", "--strict", "-d", "source.cjs", "to.cjs").status).toBe(0);
});

it("warns of a class that writes past listeners and does not say so", () => {
  const user = project({
    "source.cjs": `const { BeforeInsert, DataSource, Entity, PrimaryColumn } = require("typeorm");
      class Team { makeId() {} }
      PrimaryColumn("int")(Team.prototype, "id");
      BeforeInsert()(Team.prototype, "makeId");
      Entity()(Team);
      module.exports = new DataSource({ type: "better-sqlite3", database: ":memory:", entities: [Team] });`,
    "to.cjs": `const { Index, TO } = require("toman");
      const reads = { id: "t.id = :id", read: "select t.id from Team t" };
      const writes = { ...reads, write: "update Team t set t.id = :id" };
      for (const [Cls, fragments] of [
        [class UnsaidTO {}, writes],
        [class FastTO {}, { ...writes, listeners: false }],
        [class HeardTO {}, { ...writes, listeners: true }],
        [class ReadTO {}, reads],
      ]) {
        Index(0)(Cls.prototype, "id");
        TO(fragments)(Cls);
      }`,
  });
  const { status, output } = user.toman("check", "-d", "source.cjs", "to.cjs");
  expect(status).toBe(0);
  expect(output).toMatch(/UnsaidTO: .*Team\.makeId.*listeners: true/);
  expect(output).toContain("Checked 4 TO classes: 0 errors, 1 warning.");
});
