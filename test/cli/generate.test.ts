import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { projectRoot } from "../support/typescript-program";
import { useProjects } from "./user-project";

const project = useProjects();

// This is the format of release 0.1.0. Never change it: every later release has to read it the same way.
const RELEASED = `config:
  outputDirectory: src/to
  commonInterface: Dto
  indent: two-space
  template: interfaces.ts
EmployeeDto:
  domain: Employee
  interfaces: Named
  properties: -badge, *, ~shortName(login), employerName(employer.name), employerId, initial, note string
EmployerDto:
  domain: Employer
  beanMethods: true
  properties: id, ~name, employees
DeskDto:
  domain: Desk
  properties: [floor, seat, clean, owner, tags Record<string, Role>]
TotalsDto:
  domain: Totals
PlainDto:
  properties: id Long, staff ArrayList<EmployeeDto>, since Date | null
`;
const TEMPLATE = { "interfaces.ts": readFileSync(join(projectRoot, "examples/templates/interfaces.ts"), "utf8") };

it.each(["commonjs", "module"])("writes classes that pass tsc and check in a %s project", (type) => {
  const user = project({ ...TEMPLATE, "toman.yaml": RELEASED, "package.json": JSON.stringify({ type }) });
  expect(user.run("generate", "toman.yaml").status).toBe(0);
  expect(user.tsc()).toEqual({ status: 0, output: "" });
  expect(user.run("check", "--strict", "src/to")).toEqual({
    status: 0,
    output: "Checked 4 TO classes: 0 errors, 0 warnings.\n",
  });
  const files = ["EmployeeDto", "EmployerDto", "DeskDto", "TotalsDto", "PlainDto", "interfaces/EmployerDto"];
  expect(files.map((name) => user.read(`src/to/${name}.ts`)).join("\n")).toMatchSnapshot();
});

const SMALL =
  "config:\n  outputDirectory: out\nEmployerDto:\n  domain: Employer\n  properties: *, -name\nDeskDto:\n  domain: Desk\n";

it("reads the file as people save it", () => {
  const utf16 = Buffer.from(`\uFEFF${SMALL}`, "utf16le");
  const variants = [
    `\uFEFF${SMALL.replaceAll("\n", "  \r\n")}`,
    utf16,
    Buffer.from(utf16).swap16(),
    Buffer.from(`# caf\u00e9\n${SMALL.replace("*, -name", "[ -name , * ,]")}`, "latin1"),
    SMALL.replace(" *, -name", "\n    - *\n    - -name").replace("domain: Desk", "domain :\u00a0 'Desk'"),
  ];
  const user = project({ "toman.yaml": SMALL });
  user.run("generate", "toman.yaml");
  for (const variant of variants) {
    expect(user.write({ "toman.yaml": variant }).run("generate", "--check", "toman.yaml")).toEqual({
      status: 0,
      output: "All files are up to date.\n",
    });
  }
});

it("gives each fault's line and its likely mend, and writes nothing", () => {
  const yaml = `config:
  outputDirectroy: out
GoodDto:
  domain: Desk
WrongDto:
  domain: Dsek
EmployeeDto:
  domain: Employee
  propertes: id
OtherDto:
  domain: Employee
  properties:
    - id name
    - nmae, -salery
    - boss(employer.nme)
PlainDto:
  properties: id
`;
  const user = project({ "toman.yaml": yaml });
  const { status, output } = user.run("generate", "toman.yaml");
  const expected = [
    /^toman.yaml:2:3: .*"outputDirectory"\?/,
    /^toman.yaml:6:11: .*"Desk"\?/,
    /^toman.yaml:9:3: .*"properties"\?/,
    /^toman.yaml:13:7: .*comma is missing/,
    /^toman.yaml:14:7: .*"name"\?/,
    /^toman.yaml:14:13: .*"salary"\?/,
    /^toman.yaml:15:7: .*"name"\?/,
    /^toman.yaml:17:15: .*needs a type/,
    /^Nothing was written/,
  ];
  expect([status, output.trim().split("\n"), user.read("GoodDto.ts")]).toEqual([
    1,
    expected.map((line) => expect.stringMatching(line)),
    undefined,
  ]);
  expect(user.write({ "toman.yaml": "ADto:\n\tdomain: Desk" }).run("generate", "toman.yaml").output).toMatch(
    /^toman.yaml:2:1: error: Tabs/,
  );
  expect(user.write({ "toman.yaml": "ADto:\n  properties: role Rol" }).run("generate", "toman.yaml").output).toMatch(
    /:2:15: .*"Role"\?/,
  );
  const lonely = "ADto:\n  domain: Desk\n  properties: owner";
  expect(user.write({ "toman.yaml": lonely }).run("generate", "toman.yaml").output).toMatch(
    /:3:15: .*"domain: Employer"/,
  );
});

it("keeps its own files up to date, and touches no other", () => {
  const template =
    "module.exports = ({ name, fields }) => [{ path: `${name}.json`, content: JSON.stringify(fields.map((f) => f.name)) }];";
  const yaml = SMALL.replace("out\n", "out\n  template: template.cjs\n");
  const user = project({
    "toman.yaml": yaml,
    "template.cjs": template,
    "out/DeskDto.ts": "// mine",
    "out/mine.ts": "// mine",
  });
  const generate = (...flags: string[]) => user.run("generate", ...flags, "toman.yaml").status;
  expect([generate(), user.read("out/DeskDto.ts"), user.read("out/EmployerDto.ts")]).toEqual([1, "// mine", undefined]);

  user.write({ "toman.yaml": yaml.replace("DeskDto", "SeatDto") });
  expect([generate("--check"), user.read("out/SeatDto.ts"), generate(), generate("--check")]).toEqual([
    1,
    undefined,
    0,
    0,
  ]);
  expect(JSON.parse(user.read("out/.toman-files.json")!)).toEqual({
    version: 1,
    files: {
      "../toman.yaml": {
        "EmployerDto.json": expect.stringMatching(/^[\da-f]{64}$/),
        "SeatDto.json": expect.any(String),
      },
    },
  });

  user.write({ "toman.yaml": yaml.replace(", -name", "").replace(/DeskDto[^]*/, "") });
  expect([generate(), user.read("out/EmployerDto.json")]).toEqual([0, '["id","name"]']);
  expect(["SeatDto.ts", "SeatDto.json", "mine.ts"].map((name) => user.read(`out/${name}`))).toEqual([
    undefined,
    undefined,
    "// mine",
  ]);
  user.write({ "out/EmployerDto.json": "edited" });
  expect([generate(), user.read("out/EmployerDto.json")]).toEqual([1, "edited"]);
});

it("writes one class to start from, once", () => {
  const user = project();
  const args = ["--entity", "Employer", "--name", "FirmTO", "--out", "src/web"];
  expect(user.run("generate", ...args).status).toBe(0);
  expect(user.read("src/web/FirmTO.ts")).toBe(`import { Prop, TO } from "toman/decorators";

@TO({
  id: "e.id = :id",
  read: "from Employer e",
  write: "update Employer e set e.name = :name",
})
export class FirmTO {
  @Prop() id!: number;
  @Prop() name!: string;
}
`);
  user.write({ "src/web/FirmTO.ts": "// edited" });
  expect([user.run("generate", ...args).status, user.read("src/web/FirmTO.ts")]).toEqual([1, "// edited"]);
  expect(user.run("generate", "--entity", "Emplyer")).toEqual({
    status: 2,
    output: expect.stringContaining('"Employer"?'),
  });
});

const AWKWARD = `
import { ChildEntity, Column, DeleteDateColumn, Entity, ManyToOne, PrimaryColumn, TableInheritance } from "typeorm";
import { Role } from "./types.js";
export class Key { @PrimaryColumn() shop!: number; @PrimaryColumn() serial!: number; }
export class Login { @Column() user!: string; @Column({ select: false }) secret!: string; }
export class Place { @Column({ nullable: true }) city?: string; }
@Entity() export class Sale {
  @Column(() => Key) key!: Key;
  @Column(() => Login) login!: Login;
  @Column(() => Place) place!: Place;
  @Column("simple-array") roles!: Role[];
  @Column({ type: "enum", enum: ["s", "l"], array: true }) sizes!: string[];
  @Column() "no-name"!: string;
}
@Entity() @TableInheritance({ column: { type: "varchar", name: "kind" } })
export class Content { @PrimaryColumn() id!: number; @Column() größe!: number; @DeleteDateColumn() gone?: Date; }
@ChildEntity() export class Video extends Content { @Column() seconds!: number; }
@Entity() export class Rating {
  @PrimaryColumn() contentId!: number;
  @ManyToOne(() => Content) content!: Content;
  @Column() stars!: number;
}`;

it("writes exact, writable classes for embedded keys, relation keys and inheritance", () => {
  const yaml = `config: { outputDirectory: src/to }
SaleDto: { domain: Sale }
ContentDto: { domain: Content, properties: "*, größe" }
VideoDto: { domain: Video }
RatingDto: { domain: Rating, properties: "of(content.id), stars" }`;
  const user = project({ "src/entities.ts": AWKWARD, "toman.yaml": yaml.normalize("NFD"), "package.json": "\uFEFF{}" });
  expect(user.run("generate", "toman.yaml")).toMatchObject({ status: 0 });
  expect(user.run("check", "--strict", "src/to")).toMatchObject({ status: 0 });
  const sale = user.read("src/to/SaleDto.ts");
  for (const part of [
    '@Prop("key.shop") keyShop!: number;',
    "s.roles = :roles",
    "roles!: Role[];",
    'sizes!: ("s" | "l")[];',
    "login!: { user: string };",
    "place!: { city: string | null };",
  ])
    expect(sale).toContain(part);
  expect(user.read("src/to/ContentDto.ts")).not.toContain("seconds");
  expect(user.read("src/to/VideoDto.ts")).toMatch(/größe!.*seconds!/s);
});

it("says in one line that the folder cannot be used", () => {
  expect(project().run("generate", "--entity", "Desk", "--out", "package.json/to")).toEqual({
    status: 2,
    output: expect.stringMatching(/^toman: .*package\.json.*\n$/),
  });
});
