import { expect, it } from "vitest";
import { FLEET } from "./fleet-project";
import { useProjects } from "./user-project";

const project = useProjects();

/** A line that ends in `# pattern` must get a finding that matches it, and no other line may get one. */
function generateFrom(yaml: string) {
  const user = project({ ...FLEET, "toman.yaml": yaml });
  const { status, output } = user.run("generate", "toman.yaml");
  const expected = yaml.split("\n").flatMap((line, i) => {
    const pattern = line.split(" # ")[1];
    return pattern ? [expect.stringMatching(`^toman.yaml:${i + 1}:\\d+: .*${pattern}`)] : [];
  });
  expect(output.match(/^toman.yaml:.*/gm)).toEqual(expected);
  return { user, status };
}

function expectRefusal(yaml: string): void {
  const { user, status } = generateFrom(`${yaml}\nGoodDto: { domain: Licence }`);
  expect([status, user.read("GoodDto.ts")]).toEqual([1, undefined]);
}

it("refuses a type or a converter that does not fit", () => {
  expectRefusal(`config: { version: 2 }
ADto:
  domain: Driver
  properties:
    - name number # Driver.name gives string, not number.*add -name
    - wage string # gives Money, not string.*using
    - id Date # gives number, not Date
    - slug string using moneyText # moneyText.from takes Money, but Driver.slug gives string
    - bonus number using moneyText # moneyText.from gives string, not number
    - sign string using Money # Money is no converter
    - pin string using monyText # "moneyText"\\?
    - licences number[] # gives string\\[\\], not number\\[\\]
`);
});

it("refuses a faulty expression at its line", () => {
  expectRefusal(`ADto:
  domain: Depot
  computed:
    headcount: size(d.drivres) # "drivers"\\?`);
});

it("refuses faulty inheritance, enums and relations, and what Java left in the file", () => {
  expectRefusal(`config:
  version: 3 # versions 1 and 2
  valueTypes:
    org.example.Money: org.example.dto.Money # "Money: Money using moneyConverter".*Only Java
ADto:
  extends: GodDto # "GoodDto"\\?
BDto:
  extends: BDto # extend itself
CDto:
  extends: GoodDto # Depot does not extend Licence
  domain: Depot
DDto:
  extends: GoodDto
  properties: code # inherits "code"
EDto:
  domain: org.example.Depot # Only Java needs the package.*Write Depot
Kind:
  domain: Fuel
  properties: id # Fuel is an enum
FDto:
  domain: Driver
  properties: id, name, ~depotId, codes(licences.code)
  linked:
    - name # no relation
    - depotId # Remove its ~
    - cods # "codes"\\?
  owned: codes # List it under linked
GDto:
  domain: Driver
  properties: name, licences
  linked: licences # read-only without its key`);
});

it("refuses a link that has no key to go by, and equality of an unknown field", () => {
  expectRefusal(`ADto:
  domain: Driver
  properties: id, depot
  linked: depot # linked by its id
  equality: di # no field "di" to compare
BDto:
  domain: Depot
  properties: name`);
});

it("says to quote a value that holds a colon", () => {
  expectRefusal("ADto:\n  properties: at { x: number } # Quote a value");
});

const TYPED = `ADto:
  domain: Driver
  properties:
    - id, name string, depotId number, licences string[], -slug, slug string`;

it("lets a file without a version show no secret and unlink no row", () => {
  const { user, status } = generateFrom(`${TYPED}
    - pin string # warning: Nothing fills "pin".*select: false
    - wage string # warning: Nothing fills "wage".*gives Money`);
  expect(status).toBe(0);
  expect(user.read("ADto.ts")).toContain(`
  write: "update Driver d set d.name = :name",
  listeners: true,
})
export class ADto {
  @Prop() id!: number;
  @Prop() name!: string;
  @Prop("depot.id") depotId!: number | null;
  @Prop("licences.code") licences!: string[];
  slug?: string;
  pin?: string;
  wage?: string;
}`);
});

it("reads and writes every typed column in version 2", () => {
  const user = project({ ...FLEET, "toman.yaml": `config: { version: 2, listeners: false }\n${TYPED}, pin string` });
  expect(user.run("generate", "toman.yaml").status).toBe(0);
  expect(user.read("ADto.ts")).toContain(
    'set d.name = :name, d.depot.id = :depotId, d.pin = :pin",\n  listeners: false,',
  );
});

const decorated = (decorators: string) => ({
  "src/entities.ts": `import { GenerateTO } from "toman/decorators";
import { Column, Entity, PrimaryColumn } from "typeorm";
${decorators}
@Entity() export class Member { @PrimaryColumn() id!: number; @Column() login!: string; @Column() hash!: string; }`,
});

it("reports a decorator's faults in the entity's file", () => {
  const user = project(
    decorated(`@GenerateTO({ name: "ATO", omit: ["hahs"] })
@GenerateTO({ name: "BTO", exclude: ["hash"] })
@GenerateTO({ name: "CTO", rename: { logn: "user" } })
@GenerateTO({ name: "DTO", omit: "hash" })`),
  );
  const { status, output } = user.run("generate", "--out", "out");
  expect([status, output.trim().split("\n")]).toEqual([
    1,
    [
      /^src.entities.ts:3:.*"hash"\?/,
      /^src.entities.ts:4:.*no option "exclude"/,
      /^src.entities.ts:5:.*"login"\?/,
      /^src.entities.ts:\d:.*omit takes an array/,
      /^Nothing was written/,
    ].map((line) => expect.stringMatching(line)),
  ]);
});

it("removes a class with its decorator, and leaves those of a YAML file", () => {
  const user = project({
    ...decorated('@GenerateTO({ omit: ["hash"] })'),
    "toman.yaml": "config: { outputDirectory: out }\nMemberDto: { domain: Member }",
  });
  const generate = (...flags: string[]) => user.run("generate", ...flags, "--out", "out").status;
  expect([user.run("generate", "toman.yaml").status, generate()]).toEqual([0, 0]);
  expect(user.read("out/MemberTO.ts")).toContain('set m.login = :login"');
  user.write(decorated(""));
  expect([generate("--check"), generate(), user.read("out/MemberTO.ts"), generate()]).toEqual([1, 0, undefined, 2]);
  expect(user.read("out/MemberDto.ts")).toContain("class MemberDto");
});
