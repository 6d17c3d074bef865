import { join } from "node:path";
import { runInNewContext } from "node:vm";
import { buildSync } from "esbuild";
import { expect, it } from "vitest";
import { projectRoot, typeErrors } from "../support/typescript-program";

const preamble = `
  import { byClass, byKind, convert, defineMapper, lazy, same, spread, type Mapper, type MapperOptions } from "toman/mapper";
  class Person { name = ""; born = ""; boss?: Person; greet() {} }
  class Pilot extends Person { licence = 1; }
  interface PersonDto { fullName: string }
  interface Car {
    make: string; seats: number; paint: string | null; fuel: "petrol" | "diesel"; sold: Date; bytes: Uint8Array;
    owner: { address: { city: string } } | null; engine: { power: number };
    driver: Person; spare?: Person; crew: readonly Person[]; set: Set<Person>; byId: Map<string, Person>; lazily: Iterable<Person>;
  }
  type Shape = { kind: "dot" } | { kind: "line"; length: number };
  const person = defineMapper<Person, PersonDto>({ fields: { fullName: "name" } });
  const withRole = defineMapper<Person, PersonDto, { role: string }>({ fields: { fullName: (p, { role }) => role + p.name } });
  const dot = defineMapper<{ kind: "dot" }, { size: number }>({ fields: { size: () => 0 } });
  const line = defineMapper<{ kind: "line"; length: number }, { size: number }>({ fields: { size: "length" } });
  declare const car: Car;
  class CarDto { make = ""; seats = 0; label = ""; describe() {} }
  class Team { get crew(): readonly PersonDto[] { return []; } join(one: PersonDto) {} leave(one: PersonDto) {} rename(name: string) {} }
  type Query = Map<string, string>;
`;
const field = (type: string, spec: string) => `defineMapper<Car, { x: ${type} }>({ fields: { x: ${spec} } });`;

const accepted = [
  field("string | null", '"owner.address.city"'),
  field("string", '{ from: "owner.address.city", default: "none" }'),
  field("string", "{ from: (c) => c.paint, default: (c) => c.make }"),
  field("string | null", '"driver.boss.boss.name"'),
  field("Date", '"sold"'),
  field("Uint8Array", '"bytes"'),
  field("string", "(c) => c.make"),
  field("string | undefined", '{ from: "make", when: (c) => c.seats > 2 }'),
  field("number", "{ ignore: true }"),
  field("{ hp: number }", '{ fields: { hp: "engine.power" } }'),
  field("PersonDto", '{ from: "driver", using: person }'),
  field("PersonDto | undefined", '{ from: "spare", using: person }'),
  field("PersonDto[]", '{ from: "crew", using: person }'),
  field("readonly PersonDto[]", '{ from: "lazily", using: person }'),
  field("Set<PersonDto>", '{ from: "set", using: person }'),
  field("Map<number, PersonDto>", '{ from: "byId", using: person, keys: convert.number }'),
  field("Map<number, Person>", '{ from: "byId", keys: convert.number }'),
  field("Date", '{ from: "driver.born", using: convert.isoDate }'),
  field("string", '{ from: "seats", using: convert.string }'),
  field(
    '"P" | "F_DIESEL"',
    '{ from: "fuel", using: convert.enum(["petrol", "diesel"], { case: "upper", prefix: "F_", rename: { petrol: "P" } }) }',
  ),
  'defineMapper<Car, { make: string; enginePower: number; power: number }>({ fields: { ...same("make", "engine.power"), ...spread("engine", "power") } });',
  'defineMapper<Car, { x: PersonDto }, { role: string; more: 1 }>({ fields: { x: { from: "driver", using: withRole } } });',
  'defineMapper<Car, { x: PersonDto }, { role: string }>({ fields: { x: { from: "driver", using: person } } });',
  'interface Tree { boss?: Tree } const tree: Mapper<Person, Tree> = defineMapper<Person, Tree>({ fields: { boss: { from: "boss", using: lazy(() => tree) } } });',
  'defineMapper<PersonDto, Person>({ into: Person, fields: { name: "fullName", born: () => "", boss: { ignore: true } } });',
  'person.extend<Pilot, PersonDto & { no: number }>({ fields: { no: "licence" } }).map(new Pilot()).no.toFixed();',
  "const all: PersonDto[] = car.crew.map(person.map); const maybe: PersonDto | null = person.map(car.spare);",
  'byKind<Shape, { size: number }>("kind", { dot, line }).map({ kind: "dot" }).size;',
  "byClass([Pilot, person], [Person, person]).map(new Person()).fullName;",
  'withRole.map(car.driver, { role: "x" }); person.wrap((p, map) => map(p).fullName).map(car.driver).length;',
  'const name: string | undefined = person.inverse().map({ fullName: "A" }).name; person.update({}, { fullName: "", more: 1 }).more;',
  'defineMapper<any, { x: number }>({ fields: { x: "a.b" } });',
  "defineMapper<Car, CarDto>({ into: CarDto, fields: { ...same(CarDto), label: (c) => c.make } });",
  field("Set<PersonDto>", '{ from: "crew", using: person, into: Set }'),
  field("PersonDto[]", '{ from: "set", using: person, into: Array }'),
  field("Set<Person>", '{ from: "crew", into: Set }'),
  field("PersonDto", '{ from: "driver", using: person, inPlace: true }'),
  field("string", '{ from: (c) => (c.seats ? c.make : ""), needs: ["seats", "engine.power"] }'),
  'defineMapper<Car, Team>({ into: Team, fields: { crew: { from: "crew", using: person, add: "join", remove: "leave" } } });',
  'defineMapper<Query, { a?: string; n: number; size: number }>({ source: Map, rejectUnused: { except: ["b"] }, fields: { ...same("a"), n: { from: "n", using: convert.number, default: 0 }, size: (q) => q.size } }).extend({ source: Map, fields: { a: "b" } });',
  'defineMapper<Query, { size: number }>({ fields: { size: "size" } });',
  'defineMapper<Person, PersonDto>({ rejectUnused: { except: ["born"] }, fields: { fullName: "name" } });',
  "const each: PersonDto[] = [...person.mapEach(car.set)]; const later = (all: AsyncIterable<Person>): AsyncIterable<PersonDto> => person.mapEach(all);",
  'defineMapper<Person, PersonDto>({ fields: { fullName: (p) => p.name ?? "x" } }).update({}, { fullName: "" });',
  "const generic = <S, T>(options: MapperOptions<S, T>): Mapper<S, T> => defineMapper(options);",
  'const options: MapperOptions<Person, PersonDto> = { fields: { fullName: "name" } }; const inferred: PersonDto = defineMapper(options).map(car.driver);',
];

const refused: [string, RegExp][] = [
  [
    'defineMapper<{ loose: any; n: number }, { x: Date }>({ fields: { x: { from: "n", using: convert.isoDate } } });',
    /not assignable/,
  ],
  ['defineMapper<Car, { make: string; seats?: number }>({ fields: { make: "make" } });', /Property 'seats' is missing/],
  ['defineMapper<Car, { make: string }>({ fields: { make: "make", more: "make" } });', /'more' does not exist/],
  [field("number", '"engine.powr"'), /Did you mean '"engine.power"'/],
  [field("number", '"make"'), /Type '"make"' is not assignable/],
  [field("number", "(c) => c.make"), /'string' is not assignable to type 'number'/],
  [field("string", '"paint"'), /Type '"paint"' is not assignable/],
  [field("string", '"owner.address.city"'), /Type '"owner.address.city"' is not assignable/],
  [field("string", '{ from: "paint" }'), /not assignable/],
  [field("string", '{ from: "paint", default: 1 }'), /not assignable/],
  [field("string", '{ from: "make", when: () => true }'), /not assignable/],
  [field("PersonDto", '{ from: "spare", using: person }'), /not assignable/],
  [field("PersonDto", '{ from: "crew", using: person }'), /not assignable/],
  [field("PersonDto[]", '{ from: "set", using: person }'), /not assignable/],
  [field("PersonDto", '{ from: "engine", using: person }'), /not assignable/],
  [field("PersonDto", '{ from: "driver", using: withRole }'), /not assignable/],
  [field("Map<number, PersonDto>", '{ from: "byId", using: person }'), /not assignable/],
  [field("string", '{ from: "make", using: convert.number }'), /not assignable/],
  [field("string", '{ from: "fuel", using: convert.enum(["petrol"], { case: "upper" }) }'), /not assignable/],
  [
    field('"PETROL"', '{ from: "fuel", using: convert.enum(["petrol", "diesel"], { case: "upper" }) }'),
    /not assignable/,
  ],
  ['defineMapper<Car, { make: number }>({ fields: { ...same("make") } });', /not assignable/],
  ["person.extend<Pilot, PersonDto & { no: number }>({ fields: {} });", /'no' is missing/],
  ['byKind<Shape, { size: number }>("kind", { dot });', /'line' is missing/],
  ["byClass([Person, line]);", /not assignable/],
  ["withRole.map(car.driver);", /Expected 2 arguments/],
  ["const dto: PersonDto = person.map(car.spare);", /null/],
  ["defineMapper<Car, CarDto>({ fields: same(CarDto) });", /'"label"' is not assignable/],
  ['defineMapper<{ make: 1; seats: 1; label: "" }, CarDto>({ fields: same(CarDto) });', /'"make"' is not assignable/],
  [field("Set<PersonDto>", '{ from: "crew", using: person }'), /not assignable/],
  [field("PersonDto[]", '{ from: "crew", using: person, into: Set }'), /not assignable/],
  [field("readonly Person[]", '{ from: "crew", into: Set }'), /not assignable/],
  [field("Set<Date>", '{ from: "crew", into: Set }'), /not assignable/],
  [field("PersonDto[]", '{ from: "crew", using: person, inPlace: true }'), /not assignable/],
  [field("Person", '{ from: "driver", inPlace: true }'), /not assignable/],
  [field("string", '{ from: (c) => c.make, needs: ["maker"] }'), /"maker"/],
  ['defineMapper<Car, Team>({ fields: { crew: { from: "crew", using: person, add: "rename" } } });', /not assignable/],
  ['defineMapper<Query, { a?: string }>({ fields: { a: "a" } });', /not assignable/],
  ['defineMapper<Query, { a: string }>({ source: Map, fields: { a: "a" } });', /not assignable/],
  ['defineMapper<Map<"a", string>, { a?: string }>({ source: Map, fields: { a: "b" } });', /not assignable/],
  ['defineMapper<Person, PersonDto>({ source: Map, fields: { fullName: "name" } });', /'source' does not exist/],
  ['defineMapper<Person, PersonDto>({ rejectUnused: { except: ["bron"] }, fields: { fullName: "name" } });', /"bron"/],
  ["withRole.mapEach(car.crew);", /Expected 2 arguments/],
];

it("the compiler accepts each right mapping, and says what is wrong with each other one", () => {
  const lines = [...accepted, ...refused.map(([code]) => code)];
  const first = preamble.split("\n").length;
  const errors = typeErrors({
    [join(__dirname, "types.sample.ts")]: preamble + lines.map((code) => `{ ${code} }`).join("\n"),
  });
  const errorsAt = (i: number) => errors.filter((error) => error.includes(`sample.ts(${first + i},`)).join();
  expect(errors.filter((error) => Number(/\((\d+),/.exec(error)![1]) < first + accepted.length)).toEqual([]);
  refused.forEach(([code, message], i) => expect.soft(errorsAt(accepted.length + i), code).toMatch(message));
});

it("the compiler copes with entities that all refer to each other", () => {
  const names = [..."ABCDEFGHIJ"];
  const columns = Array.from({ length: 30 }, (_, i) => `p${i}: string;`).join(" ");
  const relations = names.map((name) => `${name.toLowerCase()}: ${name} | null;`).join(" ");
  const source = `import { convert, defineMapper } from "toman/mapper";
    ${names.map((name) => `interface ${name} { ${columns} ${relations} }`).join("\n")}
    defineMapper<A, { x: string | null; y: number }>({
      fields: { x: "b.c.d.p7", y: { from: "j.p1", using: convert.number, default: 0 } },
    });`;
  expect(typeErrors({ [join(__dirname, "types.sample.ts")]: source })).toEqual([]);
});

it("the mapper bundles for a browser, and runs with nothing of Node's", () => {
  const contents = `import { convert, defineMapper } from "./src/mapper";
    result = JSON.stringify(defineMapper({ fields: { n: { from: "text", using: convert.number } } }).map({ text: "2" }));`;
  const { outputFiles } = buildSync({
    stdin: { contents, resolveDir: projectRoot },
    bundle: true,
    platform: "browser",
    write: false,
  });
  const page = { result: "" };
  runInNewContext(outputFiles[0]!.text, page, { contextCodeGeneration: { strings: false } });
  expect(page.result).toBe('{"n":2}');
});
