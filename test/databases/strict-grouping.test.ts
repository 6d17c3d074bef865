import { Prop, TOManager } from "toman";
import { type DataSource, EntitySchema, type QueryRunner } from "typeorm";
import { afterAll, beforeAll, expect, it } from "vitest";
import { declareTO, describeEachDatabase } from "../support";

const Shop = new EntitySchema<any>({
  name: "Shop",
  columns: {
    id: { type: Number, primary: true },
    name: { type: String, nullable: true },
    extra: { type: "json", nullable: true },
    sold: { type: Number, virtualProperty: true, query: (s) => `select count(*) from sale where shop = ${s}.id` },
  },
});
const Sale = new EntitySchema<any>({
  name: "Sale",
  columns: {
    id: { type: Number, primary: true },
    made: { type: Date, nullable: true },
    opens: { type: "time", nullable: true },
    price: { type: "float", nullable: true },
    size: { type: "simple-enum", enum: ["s", "m"], nullable: true },
    note: { type: "text", nullable: true },
  },
  relations: { shop: { type: "many-to-one", target: "Shop", joinColumn: { name: "shop" } } },
});

async function seed({ manager }: DataSource) {
  await manager.insert(Shop, [{ id: 1, name: "b", extra: { a: 1 } }, { id: 2, name: "a" }, { id: 3 }]);
  const first = { opens: "09:00:00", price: 1.5, size: "s", note: "x", shop: { id: 1 } };
  await manager.insert(Sale, [
    { id: 1, made: new Date(2024, 4, 17, 11), ...first },
    { id: 2, made: new Date(2024, 4, 17, 12), ...first },
    { id: 3, made: new Date(2025, 5, 18, 12), opens: "10:00:00", price: 2.5, size: "m", note: "y", shop: { id: 2 } },
    { id: 4, shop: { id: 3 } },
  ]);
}

/** Each key, with its value for the first two sales and for the third. It is null for the fourth. */
const keys: [key: string, twice: string | number, once: string | number][] = [
  ["cast(s.made as date)", "2024-05-17", "2025-06-18"],
  ["extract(year from s.made)", 2024, 2025],
  ["s.opens", "09:00:00", "10:00:00"],
  ["s.price * 2", 3, 5],
  ["s.size", "s", "m"],
  ["upper(s.note)", "X", "Y"],
  ["concat(s.note, '?')", "x?", "y?"],
  ["s.shop.name", "b", "a"],
  ["(select max(o.note) from Sale o where o.shop = s.shop)", "x", "y"],
];

describeEachDatabase("under ONLY_FULL_GROUP_BY", { entities: [Shop, Sale], seed }, (db) => {
  let runner: QueryRunner;
  let toMan: TOManager;
  beforeAll(async () => {
    runner = db.ds.createQueryRunner();
    if (db.kind === "mysql") await runner.query("set session sql_mode = 'ONLY_FULL_GROUP_BY'");
    toMan = new TOManager(runner.manager);
  });
  afterAll(() => runner.release());

  /** The list, its pages and its count agree. */
  async function expectRows(read: string, fields: string[], rows: unknown[][]) {
    const query = toMan.createQuery(declareTO({ read }, fields));
    expect((await query.getResults()).map(Object.values), read).toEqual(rows);
    expect(await query.getCount(), read).toBe(rows.length);
    let after: string | null | undefined;
    for (const row of rows) {
      const page = await query.getPage({ size: 1, after });
      expect(page.items.map(Object.values), read).toEqual([row]);
      after = page.next;
    }
    expect(after, read).toBeNull();
  }

  it.each(keys)("groups by %s, and takes its distinct values, in each order", async (key, twice, once) => {
    const rising = twice < once ? [twice, once] : [once, twice];
    const falling = [...rising].reverse();
    for (const [order, values] of Object.entries({
      "asc nulls last": [...rising, null],
      "asc nulls first": [null, ...rising],
      "desc nulls last": [...falling, null],
      "desc nulls first": [null, ...falling],
    })) {
      await expectRows(
        `select ${key} as k, count(s) from Sale s group by k order by k ${order}`,
        ["key", "count"],
        values.map((value) => [value, value === twice ? 2 : 1]),
      );
      await expectRows(
        `select distinct ${key} as k from Sale s order by k ${order}`,
        ["key"],
        values.map((value) => [value]),
      );
    }
  });

  it("computes with a grouped expression, also beside an aggregate and in having", () =>
    expectRows(
      `select extract(year from s.made) + 1, extract(year from s.made) + count(s) from Sale s group by extract(year from s.made)
       having extract(year from s.made) + count(s) > 0 order by -extract(year from s.made)`,
      ["next", "sum"],
      [
        [2026, 2026],
        [2025, 2026],
      ],
    ));

  it("orders by a grouped expression that is not selected", () =>
    expectRows(
      "select count(s) from Sale s group by concat(s.note, '?') order by concat(s.note, '?') nulls last",
      ["count"],
      [[2], [1], [1]],
    ));

  it("groups by a condition", () =>
    expectRows(
      "select substring(s.note, s.shop.id) like lower(s.note) as k, count(s) from Sale s group by k order by k nulls last",
      ["key", "count"],
      [
        [false, 1],
        [true, 2],
        [null, 1],
      ],
    ));

  it("reads the columns of a grouped entity, and subqueries that use them", () =>
    expectRows(
      `select h.name, h.extra, h.sold, (select count(o) from Shop o where o.name <= h.name), count(s)
       from Shop h join Sale s on s.shop = h group by h order by h.name nulls last`,
      ["name", "extra", "sold", "rank", "count"],
      [
        ["a", null, 1, 1, 1],
        ["b", { a: 1 }, 2, 2, 2],
        [null, null, 1, 0, 1],
      ],
    ));

  it("finds one group, and several", async () => {
    const read = "from Shop h join Sale s on s.shop = h group by h";
    const ShopTO = declareTO({ id: "h.id = :id", read: `select h ${read}` }, { id: Prop(), name: Prop() });
    expect(await toMan.findTO(ShopTO, 1)).toEqual({ id: 1, name: "b" });
    expect(await toMan.findTOs(ShopTO, [2, 1])).toMatchObject([{ name: "a" }, { name: "b" }]);
  });
});
