import { Prop, Ref, TOError, TOManager } from "toman";
import { DataSource, type DataSourceOptions, EntitySchema } from "typeorm";
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { collect, type DatabaseKind, declareTO, describeEachDatabase, errorOf } from "../support";
import { typeormPackage } from "../support/typeorm-package";

class Email {
  readonly #address: string;
  constructor(address: string) {
    if (!address.includes("@")) throw new Error("no address");
    this.#address = address;
  }
  toString() {
    return this.#address;
  }
}

const orNull = (convert: (value: any) => unknown) => (value: unknown) => (value == null ? value : convert(value));
const email = { from: orNull((text) => new Email(text)), to: orNull(String) };
const cents = { from: orNull((stored) => stored / 100), to: orNull((price) => price * 100) };

function model(kind: DatabaseKind) {
  const optional = (type: unknown, options = {}) => ({ type, nullable: true, ...options });
  const columns = {
    id: { type: Number, primary: true },
    day: optional("date", { utc: true }),
    made: optional(Date, kind === "sqlite" ? {} : { precision: 6 }),
    level: optional("simple-enum", { enum: [0, 2, 10] }),
    doc: optional("json"),
    email: optional(String, { transformer: email }),
    weight: optional("float"),
    price: optional(Number, { transformer: cents }),
    ...(kind !== "mysql" && { tags: optional("simple-enum", { enum: ["a,b", "a", "b", "c"], array: true }) }),
    ...(kind === "postgres" && { binaryDoc: optional("jsonb"), times: optional("timestamp", { array: true }) }),
    ...(kind === "mysql" && { bits: optional("bit", { precision: 16 }), one: optional("bit") }),
  };
  const relations = {
    parent: { type: "many-to-one", target: "Item", inverseSide: "children" },
    children: { type: "one-to-many", target: "Item", inverseSide: "parent" },
  };
  const Weights = new EntitySchema<any>({
    name: "Weights",
    type: "view",
    expression: "select weight from item",
    columns: { weight: { type: Object } },
  } as any);
  return { entities: [new EntitySchema<any>({ name: "Item", columns, relations } as any), Weights] };
}

const itemTO = (field: string) =>
  declareTO(
    { id: "i.id = :id", read: `select i.id, i.${field} from Item i`, write: `update Item i set i.${field} = :value` },
    ["id", "value"],
  );

describeEachDatabase("what is stored", model, (db) => {
  beforeEach(() => db.ds.query("delete from item"));
  afterEach(() => void vi.unstubAllEnvs());

  const store = (column: string, ...texts: string[]) =>
    db.ds.query(`insert into item (id, ${column}) values ${texts.map((text, i) => `(${i + 1}, '${text}')`).join()}`);
  const read = async (field: string, toMan = db.toMan) =>
    (await toMan.createQuery(itemTO(field), "order by i.id").getResults()).map(({ value }) => value);
  const write = (field: string, value: unknown) =>
    db.toMan.updateTO(Object.assign(new (itemTO(field))(), { id: 1, value }));
  const ids = async (query: { getResults(): Promise<{ id: number }[]> }) =>
    (await query.getResults()).map(({ id }) => id);
  const select = async (expression: string) =>
    (await db.toMan.createQuery(declareTO({ read: `select ${expression} from Item i` }, ["it"])).getResults())[0]!.it;

  it.each(["Asia/Tokyo", "America/New_York"])("is the day that a date reads as in %s", async (zone) => {
    vi.stubEnv("TZ", zone);
    await store("day", "2024-05-17", "0001-01-01");
    expect(await read("day")).toEqual(["2024-05-17", "0001-01-01"]);
  });

  it("is the JSON string that reads as one", async () => {
    await store("doc", '"123"', "123", '"null"');
    expect(await read("doc")).toEqual(["123", 123, "null"]);
  });

  it("changes with the least edit", async () => {
    await store("doc", '{ "a": "x y" }');
    for (const value of [{ a: "xy" }, { a: "XY" }, { a: "XY", b: 1 }, { b: 1, a: "XY" }, "1", 1, null]) {
      await write("doc", value);
      // MySQL's own JSON type keeps no order of keys.
      const print = db.isOracleMySql ? (it: unknown) => it : JSON.stringify;
      expect(print(await read("doc"))).toEqual(print([value]));
    }
  });

  it.each(db.kind === "postgres" ? ["doc", "binaryDoc"] : ["doc"])(
    "changes with the least edit beside a long number in %s",
    async (field) => {
      const column = db.ds.driver.escape(field);
      await store(column, "[9007199254740993, 1]");
      const [[long]] = await read(field);
      const edits = [
        [long, 2],
        [long, "1"],
        [long, 1.0000000000000002],
        [long, 1e300],
        ["9007199254740995", 1],
        ["09007199254740993", 1],
        [1, long],
      ];
      for (const value of edits) {
        await db.ds.query(`update item set ${column} = '[9007199254740993, 1]'`);
        await write(field, value);
        const [written] = await read(field);
        expect(written).toEqual(value);
      }
    },
  );

  it.runIf(db.kind === "postgres")("is replaced although PostgreSQL cannot take its tokens apart", async () => {
    for (const text of ['["\\u0000", "\\ud800"]', "[1e999]", `[${"9".repeat(400)}]`, "[1e-999]"]) {
      await db.ds.query("delete from item");
      await store("doc", text);
      await write("doc", [1]);
      expect(await read("doc")).toEqual([[1]]);
    }
  });

  it.runIf(db.kind === "postgres")("changes with the least edit to an array of timestamps", async () => {
    const stored = '{"2024-05-17 10:00:00.123456"}';
    await store("times", stored);
    const [[time]] = await read("times");
    for (const value of [[new Date(+time + 1)], [[time]], [time, time], [null], [], null]) {
      await db.ds.query(`update item set times = '${stored}'`);
      await write("times", value);
      expect(await read("times")).toEqual([value]);
    }
  });

  it("is compared by the millisecond that a Date holds", async () => {
    await store("made", "2024-05-17 10:00:00.122999", "2024-05-17 10:00:00.123999", "2024-05-17 10:00:00.124");
    const [, made] = await read("made");
    const where = (test: string) =>
      ids(db.toMan.createQuery(itemTO("made"), `i.made ${test} order by i.id`, { made, all: [made] }));
    const tests = [
      "= :made",
      "<> :made",
      "< :made",
      "<= :made",
      "> :made",
      ">= :made",
      "in (:made)",
      "in :all",
      "between :made and :made",
    ];
    expect(await Promise.all(tests.map(where))).toEqual([[2], [1, 3], [1], [1, 2], [3], [2, 3], [2], [2], [2]]);
  });

  it("is never a wrong time for the last second of 9999, east of UTC", async () => {
    vi.stubEnv("TZ", "Asia/Tokyo");
    const end = new Date("9999-12-31T23:59:59Z");
    await store("made", "2024-05-17 10:00:00");
    const matching = (by: string) => ids(db.toMan.createQuery(itemTO("made")).filter({ value: { [by]: end } }));
    expect(await Promise.all(["lt", "lte", "gt", "eq"].map(matching))).toEqual([[1], [1], [], []]);
    if (db.kind === "mysql") {
      expect((await errorOf(TOError, () => write("made", end))).message).toContain("outside the years");
    } else {
      await write("made", end);
      expect(await read("made")).toEqual([end]);
    }
  });

  it("is not a value object that JSON has emptied", async () => {
    await store("email", "a@example.com");
    const EmailTO = itemTO("email");
    const to = await db.toMan.findTOOrFail(EmailTO, 1);
    await db.toMan.updateTO(to);
    await errorOf(TOError, () => db.toMan.fromJSON(EmailTO, JSON.parse(JSON.stringify(to))));
    await errorOf(TOError, () => write("email", {}));
    expect(await db.ds.query("select email from item")).toEqual([{ email: "a@example.com" }]);
  });

  it("takes a transformer's rounding error, and no true fraction", async () => {
    await store("price", "0");
    await db.toMan.updateTO(db.toMan.fromJSON(itemTO("price"), { id: 1, value: 19.99 }));
    await errorOf(TOError, () => write("price", 19.995));
    expect(await db.ds.query("select price from item")).toEqual([{ price: 1999 }]);
  });

  // On SQLite, TypeORM 0.3 gives such a column a check that no array passes.
  const hasEnumArrays = db.kind === "postgres" || (db.kind === "sqlite" && typeormPackage === "typeorm");
  it.runIf(hasEnumArrays)("keeps an enum array's member with a comma whole", async () => {
    await store("price", "0");
    await write("tags", ["c", "a,b"]);
    expect(await read("tags")).toEqual([["c", "a,b"]]);
    if (db.kind === "sqlite") await errorOf(TOError, () => write("tags", ["a", "b"]));
  });

  describe("in a numeric enum", () => {
    const LevelTO = itemTO("level");
    beforeEach(() => store("level", "10", "2", "0"));

    it("is ordered by number", async () => {
      const sorted = db.toMan.createQuery(LevelTO).sort("value");
      expect(await ids(sorted)).toEqual([3, 2, 1]);
      expect(await ids(sorted.filter({ value: { gte: 2 } }))).toEqual([2, 1]);
      expect(await ids(db.toMan.createQuery(LevelTO, "i.level > 2"))).toEqual([1]);
      expect(await ids(db.toMan.createQuery(LevelTO, "i.level = (select max(j.level) from Item j)"))).toEqual([1]);
      expect([await select("min(i.level)"), await select("max(i.level)")]).toEqual([0, 10]);
    });

    it("is ordered by number in memory", () => {
      const ChildTO = declareTO({ read: "select i.level from Item i order by i.level" }, ["level"]);
      const ParentTO = declareTO(
        { read: "from Item i" },
        { id: Prop(), children: Ref(() => ChildTO, { path: "i.children" }) },
      );
      const children = [10, 2, 0].map((level, id) => ({ id, level }));
      expect(db.toMan.fromEntity(ParentTO, { id: 9, children }).children).toEqual([
        { level: 0 },
        { level: 2 },
        { level: 10 },
      ]);
    });

    it("pages by number, and takes a cursor of 0.1 on in the order of the text", async () => {
      const sorted = db.toMan.createQuery(LevelTO).sort("value");
      const first = await sorted.getPage({ size: 2 });
      const second = await sorted.getPage({ size: 2, after: first.next! });
      expect([...first.items, ...second.items].map(({ value }) => value)).toEqual([0, 2, 10]);
      const resumed = await sorted.getPage({ size: 2, after: "WzEsMTIxNzE1NjkzMSwwLCIxMCIsMV0" });
      const back = await sorted.getPage({ size: 2, before: resumed.previous! });
      expect([...back.items, ...resumed.items].map(({ value }) => value)).toEqual([0, 10, 2]);
    });
  });

  describe.runIf(db.kind === "mysql")("on MySQL", () => {
    it("is the bytes of a bit column under any expression", async () => {
      await db.ds.query("insert into item (id, bits, one) values (1, 258, 1)");
      for (const form of ["coalesce(#, #)", "max(#)", "case when i.id = 1 then # end"]) {
        expect(await select(form.replaceAll("#", "i.bits"))).toEqual(Buffer.from([1, 2]));
        expect(await select(form.replaceAll("#", "i.one"))).toEqual(Buffer.from([1]));
      }
    });

    it("keeps the driver's types in a QueryBuilder's raw rows", async () => {
      await store("made", "2024-05-17 10:00:00");
      const rows = await db.toMan.createQuery(itemTO("made")).toQueryBuilder().getRawMany();
      expect(rows).toEqual([{ id: 1, value: new Date(2024, 4, 17, 10) }]);
    });

    it("is a float's own digits in a view column of no type", async () => {
      await store("weight", "1.1", "2.2");
      const query = db.toMan
        .createQuery(declareTO({ read: "select w.weight from Weights w" }, ["weight"]))
        .sort("weight");
      const first = await query.getPage({ size: 1 });
      const second = await query.getPage({ size: 1, after: first.next! });
      const streamed = await collect(query.stream());
      for (const tos of [await query.getResults(), [...first.items, ...second.items], streamed])
        expect(tos).toEqual([{ weight: 1.1 }, { weight: 2.2 }]);
    });

    it("is the text of a zero date", async () => {
      await db.ds.query("insert into item (id, day, made) values (1, '0000-00-00', '0000-00-00')");
      expect([await read("day"), await read("made")]).toEqual([["0000-00-00"], ["0000-00-00 00:00:00.000000"]]);
    });

    it.each([false, true])("is in the connection's zone, with dateStrings: %s", async (dateStrings) => {
      vi.stubEnv("TZ", "America/New_York");
      await store("made", "2024-05-17 10:00:00", "0001-01-01 00:00:00");
      const ds = await new DataSource({
        ...db.ds.options,
        timezone: "Z",
        dateStrings,
      } as DataSourceOptions).initialize();
      const made = await read("made", new TOManager(ds)).finally(() => ds.destroy());
      expect(made).toEqual([new Date("2024-05-17T10:00:00Z"), new Date("0001-01-01T00:00:00Z")]);
    });
  });
});
