import { createRequire } from "node:module";
import { join } from "node:path";
import { TOValueError } from "toman";
import { beforeAll, beforeEach, expect, it } from "vitest";
import { describeEachDatabase } from "../support";
import { FLEET } from "./fleet-project";
import { useProjects, type UserProject } from "./user-project";

const project = useProjects();
const entities: (new () => object)[] = [];
let user: UserProject;
let generated: ReturnType<UserProject["run"]>[];
let load: (path: string) => any;
const to = (name: string, folder = "to") => load(`${folder}/${name}`)[name];

const STRICTEST = {
  ...{ strict: true, module: "nodenext", target: "es2022", types: ["node"], skipLibCheck: true },
  ...{ experimentalDecorators: true, emitDecoratorMetadata: true, isolatedModules: true },
  ...{ noImplicitOverride: true, noUnusedLocals: true, noUncheckedIndexedAccess: true },
  ...{ exactOptionalPropertyTypes: true, noPropertyAccessFromIndexSignature: true, rootDir: "src", outDir: "out" },
};
const tsconfig = { "tsconfig.json": JSON.stringify({ compilerOptions: STRICTEST, include: ["src"] }) };

beforeAll(() => {
  user = project({ ...FLEET, ...tsconfig });
  generated = [user.run("generate", "toman.yaml"), user.run("generate", "--out", "src/asked"), user.tsc()];
  expect(generated.map(({ status, output }) => status && output)).toEqual([0, 0, 0]);
  load = (path) => createRequire(join(user.folder, "out", "index.js"))(`./${path}.js`);
  const { Place: _, ...classes } = load("entities");
  entities.push(...Object.values<new () => object>(classes));
});

it("writes readable classes that pass check --strict", () => {
  expect(user.run("check", "--strict", "src/to", "src/asked")).toEqual({
    status: 0,
    output: "Checked 10 TO classes: 0 errors, 0 warnings.\n",
  });
  const files = ["FuelKind", "DepotDto", "DriverDto", "VehicleDto", "BusDto", "Trip"].map((name) => `to/${name}`);
  expect([...files, "asked/DriverTO"].map((path) => user.read(`src/${path}.ts`)).join("\n")).toMatchSnapshot();
});

it("says which keys only Java needs, and goes on", () => {
  expect(generated[0]!.output.match(/.*warning.*/g)).toEqual([
    expect.stringMatching(/^toman.yaml:4:3: warning: Only Java needs "dtoPackage".*outputDirectory/),
    expect.stringMatching(/^toman.yaml:46:3: warning: Only Java needs "publicConstructor"/),
  ]);
});

it("writes ES modules that load whichever is imported first", () => {
  const names = ["TankerDto", "VehicleDto", "DepotDto", "QuietDriverDto"];
  const modules = project({ ...FLEET, ...tsconfig, "package.json": '{ "type": "module" }' });
  expect([modules.run("generate", "toman.yaml").status, modules.tsc()]).toEqual([0, { status: 0, output: "" }]);
  for (const name of names) {
    const script = `import { ${name} } from "./out/to/${name}.js"; console.log(${name}.name);`;
    expect(modules.node("--input-type=module", "-e", script)).toEqual({ status: 0, output: `${name}\n` });
  }
});

it("compares and copies plain classes by value", () => {
  const values = () => ({ code: "a", start: new Date(5), stops: [{ at: new Date(6) }], back: new Date(7) });
  const make = (name: string, changes = {}) => Object.assign(new (to(name))(), values(), changes);
  const trip = make("ReturnTrip");
  expect(trip.equals(make("ReturnTrip", { note: "is not compared" }))).toBe(true);
  const others = [
    { code: "b" },
    { back: new Date(8) },
    { stops: [] },
    { stops: [{ at: new Date(9) }] },
    { start: null },
  ];
  for (const other of [null, values(), make("Trip"), ...others.map((changes) => make("ReturnTrip", changes))])
    expect(trip.equals(other)).toBe(false);
  expect(make("Trip").equals(trip)).toBe(false);

  const copy = trip.copy();
  expect(copy).toStrictEqual(trip);
  copy.stops[0].at.setTime(0);
  expect([copy.equals(trip), trip.stops[0].at.getTime()]).toEqual([false, 6]);
});

it("compares a value object with private fields, and shares it with a copy", () => {
  const { Money } = load("types");
  const make = (cents: number) => Object.assign(new (to("Trip"))(), { code: new Money(cents) });
  expect([make(1).equals(make(1)), make(1).equals(make(2)), make(1).copy().code.cents]).toEqual([true, false, 1]);
});

const setup = {
  entities,
  async seed({ manager }: import("typeorm").DataSource) {
    const { Money } = load("types");
    const save = (entity: string, values: object) =>
      manager.save(Object.assign(new (load("entities")[entity])(), values));
    const depot = await save("Depot", { name: "North", place: { town: "Leeds" } });
    await save("Depot", { name: "South" });
    const licences = [await save("Licence", { code: "C" })];
    await save("Licence", { code: "D" });
    await save("Driver", { name: "Ann", wage: new Money(1250), depot, licences });
    await save("Driver", { name: "Bob", wage: new Money(900), bonus: new Money(5), depot });
    await save("Bus", { plate: "B1", fuel: "electric", seats: 40, depot });
    await save("Tanker", { plate: "T1", fuel: "diesel", axles: 3, litres: 900, depot });
  },
};

describeEachDatabase("generated classes", setup, (db) => {
  beforeEach(db.reset);
  const find = (name: string, id: unknown, folder?: string): Promise<any> =>
    db.toMan.findTOOrFail(to(name, folder), id as number);
  const update = (name: string, body: object, folder?: string) =>
    db.toMan.updateTO(db.toMan.fromJSON(to(name, folder), body));

  it("read typed, converted and computed fields, and each row as its own subtype", async () => {
    const depot = await find("DepotDto", 1);
    expect(depot).toMatchObject({ name: "North", headcount: 2, busy: true, place: { town: "Leeds" } });
    expect(depot.drivers).toMatchObject([
      { id: 1, name: "Ann", wage: "12.50", bonus: null, sign: ["x", "y"], licences: ["C"] },
      { id: 2, name: "Bob", wage: "9.00", bonus: "0.05", licences: [] },
    ]);
    expect(depot.vehicles).toEqual([
      { id: 1, kind: "Bus", plate: "B1", fuel: to("FuelKind").Electric, seats: 40 },
      { id: 2, kind: "Tanker", plate: "T1", fuel: "diesel", axles: 3, litres: 900 },
    ]);
    expect(depot.vehicles.map(({ constructor }: object) => constructor)).toEqual([to("BusDto"), to("TankerDto")]);
  });

  it("write through converters, and null past them", async () => {
    await update("DriverDto", { id: 1, wage: "13.75", bonus: "1.00", sign: ["a", "b"] });
    await update("DriverDto", { id: 2, bonus: null });
    const stored: any[] = await db.ds.getRepository("Driver").find({ order: { id: "ASC" } });
    expect(stored.map(({ wage, bonus, sign }) => [wage.cents, bonus && bonus.cents, sign])).toEqual([
      [1375, 100, "a.b"],
      [900, null, "x.y"],
    ]);
  });

  it("run the entity's listeners, unless the entry says not to", async () => {
    await update("DriverDto", { id: 1, name: "Anna" });
    await update("QuietDriverDto", { id: 2, name: "Robert" });
    expect([await find("QuietDriverDto", 1), await find("QuietDriverDto", 2)]).toMatchObject([
      { name: "Anna", slug: "anna" },
      { name: "Robert", slug: "bob" },
    ]);
  });

  it("change the links of what is linked, and never its contents", async () => {
    await update("DriverDto", { id: 1, licences: ["D"], depot: { id: 2, name: "Ignored" } });
    expect(await find("DriverDto", 1)).toMatchObject({ licences: ["D"], depot: { id: 2, name: "South" } });
    await update("DepotDto", { id: 1, drivers: [{ id: 1, name: "Ignored" }] });
    expect((await find("DepotDto", 1)).drivers).toMatchObject([{ id: 1, name: "Ann" }]);
    expect((await find("DriverDto", 2)).depot).toBeNull();
    await expect(update("DriverDto", { id: 1, licences: ["Z"] })).rejects.toThrow(TOValueError);
  });

  it("insert, update and delete what is owned, each through its subtype", async () => {
    const vehicles = [
      { id: 2, kind: "Tanker", litres: 1000 },
      { kind: "Lorry", plate: "L1", fuel: "mix", axles: 2 },
    ];
    await update("DepotDto", { id: 1, vehicles });
    expect((await find("DepotDto", 1)).vehicles).toMatchObject(vehicles);
    expect(await db.ds.getRepository("Vehicle").count()).toBe(2);
  });

  it("compare and copy a graph that leads back to itself", async () => {
    const [depot, again] = [await find("DepotDto", 1), await find("DepotDto", 1)];
    const copy = depot.copy();
    expect([depot.equals(again), depot.equals(copy), copy.drivers[0].depot === copy]).toEqual([true, true, true]);
    copy.place.town = "York";
    copy.vehicles[0].seats = 41;
    again.drivers[1].licences.push("D");
    expect([depot.equals(copy), depot.equals(again), depot.vehicles[0].equals(copy.vehicles[0])]).toEqual([
      false,
      false,
      true,
    ]);
    expect([depot.place.town, depot.vehicles[0].seats]).toEqual(["Leeds", 40]);
    await db.toMan.updateTO(copy);
    expect(await find("DepotDto", 1)).toMatchObject({ place: { town: "York" }, vehicles: [{ seats: 41 }, {}] });
  });

  it("that a decorator asks for read and write, and leave relations alone", async () => {
    await update("DriverTO", { id: 1, fullName: "Anna" }, "asked");
    expect(await find("DriverTO", 1, "asked")).toEqual({ id: 1, fullName: "Anna", sign: "x.y", depotName: "North" });
    expect((await find("WageSlip", 1, "asked")).wage.cents).toBe(1250);
    expect((await find("LicenceCard", "C", "asked")).drivers).toMatchObject([{ fullName: "Anna" }]);
    expect(user.read("src/asked/LicenceCard.ts")).not.toContain("write:");
  });
});
