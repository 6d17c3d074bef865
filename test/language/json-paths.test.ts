import { Expr, Prop, Ref, TODefinitionError, TOManager, type TOQuery, TOValueError } from "toman";
import { EntitySchema } from "typeorm";
import { beforeEach, describe, expect, it } from "vitest";
import { type DatabaseKind, declareTO, describeEachDatabase, errorOf } from "../support";

const long = "x".repeat(300);
/** What each row has under the key `v`, and that as text. */
const VALUES: [unknown, string | null][] = [
  ["north", "north"],
  ["North", "North"],
  ["north ", "north "],
  ['it\'s "é" \\ 😀\n', 'it\'s "é" \\ 😀\n'],
  ["", ""],
  ["null", "null"],
  ["10", "10"],
  [10, "10"],
  [9, "9"],
  [-2.75, "-2.75"],
  [0, "0"],
  [true, "true"],
  [false, "false"],
  [null, null],
  [undefined, null],
  ["12abc", "12abc"],
  ["007", "007"],
  ["1e3", "1e3"],
  ["1e999", "1e999"],
  ["5\n", "5\n"],
  ["2024-02-29T10:00:00Z", "2024-02-29T10:00:00Z"],
  ["2023-02-29", "2023-02-29"],
  [`${long}b`, `${long}b`],
  [`${long}a`, `${long}a`],
];
const documents = [...VALUES.map(([v]) => ({ v, a: { b: v }, größe$: v })), null, [1], 5];
const rows = documents.map((_, i) => ({ id: i + 1, value: VALUES[i]?.[0] ?? null, text: VALUES[i]?.[1] ?? null }));

function docs(kind: DatabaseKind) {
  const json = (type: any) => ({ type, nullable: true });
  const wrapping = { to: (inner: unknown) => ({ inner }), from: (stored: any) => stored?.inner };
  const columns = {
    id: { type: "integer" as const, primary: true },
    note: { type: "varchar" as const, length: 20, nullable: true },
    plain: json("json"),
    packed: json(kind === "postgres" ? "jsonb" : "json"),
    simple: json("simple-json"),
    wrapped: { ...json("simple-json"), transformer: wrapping },
  };
  return {
    entities: [
      new EntitySchema<any>({ name: "Doc", columns }),
      new EntitySchema<any>({
        name: "Keyless",
        type: "view",
        expression: "select note, simple from doc",
        columns: { note: columns.note, simple: columns.simple },
      }),
    ],
    seed: (ds: any) =>
      ds.manager.insert(
        "Doc",
        documents.map((doc, i) => ({ id: i + 1, plain: doc, packed: doc, simple: doc, wrapped: doc })),
      ),
  };
}

const idsOf = async (query: TOQuery<any>) => (await query.getResults()).map(({ id }) => id);
const idsWhere = (test: (text: string | null) => boolean) => rows.filter(({ text }) => test(text)).map(({ id }) => id);

async function paged(query: TOQuery<any>) {
  let page = await query.getPage({ size: 1 });
  const items = [...page.items];
  while (page.next && items.length < 100)
    items.push(...(page = await query.getPage({ size: 2, after: page.next })).items);
  return items;
}

describeEachDatabase("a path into JSON", docs, (db) => {
  describe.each(["plain.v", "packed.a.b", "simple.größe$", "wrapped.inner.v"])("%s", (path) => {
    const DocTO = declareTO(
      { read: "from Doc d" },
      { id: Prop(), value: Prop(path), text: Expr(`cast(d.${path} as string)`) },
    );
    const query = () => db.toMan.createQuery(DocTO).sort("id");

    it("reads as the JSON value, from the database and from an entity", async () => {
      expect(await query().getResults()).toEqual(rows);
      const entities = await db.ds.manager.find<any>("Doc", { order: { id: "ASC" } });
      expect(entities.map((entity) => db.toMan.fromEntity(DocTO, entity))).toEqual(rows);
      expect(rows.map((row) => db.toMan.fromJSON(DocTO, row))).toEqual(rows);
    });

    it("is compared as text", async () => {
      for (const { value, text } of rows)
        expect(await idsOf(query().filter({ value })), String(text)).toEqual(idsWhere((other) => other === text));
      expect(await idsOf(query().filter({ value: [9, "north", true] }))).toEqual([1, 9, 12]);
      expect(await idsOf(query().filter({ value: { contains: "ORT" } }))).toEqual([1, 2, 3]);
      expect(await idsOf(query().filter({ value: { contains: "É" } }))).toEqual([4]);
      expect(await idsOf(query().where(`d.${path} like 'N%' or d.${path} = 'false'`))).toEqual([2, 13]);
      expect(await idsOf(query().filter({ value: { gt: "Z" } }))).toEqual(idsWhere((text) => !!text && text > "Z"));
    });

    it("is sorted and paged by code point, with null last", async () => {
      const key = ({ text }: (typeof rows)[number]) => text ?? "\uffff";
      const sorted = [...rows].sort((a, b) => (key(a) < key(b) ? -1 : key(a) > key(b) ? 1 : 0));
      expect(await paged(query().sort("value"))).toEqual(sorted);
      expect(await idsOf(query().sort("-value"))).toEqual(sorted.map(({ id }) => id).reverse());
    });

    it("is cast to null where it is of another type", async () => {
      const castTo = async (type: string) => {
        const CastTO = declareTO({ read: `select d.id, cast(d.${path} as ${type}) from Doc d` }, ["id", "value"]);
        const tos = await db.toMan
          .createQuery(CastTO)
          .filter({ value: { isNull: false } })
          .getResults();
        return Object.fromEntries(tos.map(({ id, value }: any) => [id, type.includes("(") ? Number(value) : value]));
      };
      const numbers = { 7: 10, 8: 10, 9: 9, 10: -2.75, 11: 0, 17: 7, 18: 1000 };
      expect(await castTo("float")).toEqual(numbers);
      expect(await castTo("integer")).toEqual({ ...numbers, 10: -2 });
      expect(await castTo("decimal(10, 1)")).toEqual({ ...numbers, 10: -2.8 });
      expect(await castTo("boolean")).toEqual({
        ...Object.fromEntries(Object.entries(numbers).map(([id, value]) => [id, value !== 0])),
        12: true,
        13: false,
      });
      expect(await castTo("date")).toEqual({ 21: "2024-02-29" });
    });

    it("is grouped by its text, and distinct by its value", async () => {
      const read = `select d.${path}, count(d) from Doc d group by d.${path}`;
      const groups = await paged(db.toMan.createQuery(declareTO({ read }, ["value", "n"])).sort("value"));
      expect(groups).toHaveLength(new Set(rows.map(({ text }) => text)).size);
      expect(groups).toEqual(
        expect.arrayContaining([
          { value: "10", n: 2 },
          { value: 9, n: 1 },
          { value: null, n: 5 },
        ]),
      );
      const distinct = db.toMan.createQuery(declareTO({ read: `select distinct d.${path} from Doc d` }, ["value"]));
      const values = (await paged(distinct.sort("value"))).map(({ value }) => value);
      expect([new Set(values), values.length]).toEqual([
        new Set(rows.map(({ value }) => value)),
        await distinct.getCount(),
      ]);
    });
  });

  it("is filtered and sorted through a ref", async () => {
    const InnerTO = declareTO({ id: "d.id = :id", read: "from Doc d" }, { value: Prop("packed.v") });
    const OuterTO = declareTO({ read: "from Doc d" }, { id: Prop(), inner: [Prop("id"), Ref(() => InnerTO)] });
    const query = db.toMan.createQuery<any>(OuterTO);
    expect(await idsOf(query.filter({ inner: { value: true } }))).toEqual([12]);
    const sorted = await paged(query.filter({ id: [1, 2, 3, 8, 9, 12, 13, 14] }).sort("inner.value"));
    expect(sorted.map(({ inner }) => inner.value)).toEqual([10, 9, "North", false, "north", "north ", true, null]);
  });

  it("pages back through rows that differ only in JSON, which has no order", async () => {
    const query = db.toMan.createQuery(declareTO({ read: "select k.note, k.simple from Keyless k" }, ["note", "doc"]));
    const all = await paged(query);
    const { next } = await query.getPage({ size: 11 });
    const page = await query.getPage({ size: 4, before: next });
    expect(page.items).toEqual(all.slice(7, 11));
    expect((await query.getPage({ size: 9, before: page.previous })).items).toEqual(all.slice(0, 7));
  });

  it("gives an object whole, which is not null", async () => {
    const InnerTO = declareTO(
      { read: "from Doc d where d.packed.a is not null and d.id = 9" },
      { a: Prop("packed.a") },
    );
    expect(await db.toMan.createQuery(InnerTO).getResults()).toEqual([{ a: { b: 9 } }]);
  });

  describe("in a write", () => {
    beforeEach(db.reset);
    const declare = (write: string) =>
      declareTO(
        { id: "d.id = :id", read: "from Doc d", write },
        { id: Prop(), packed: Prop(), value: Prop("packed.v") },
      );

    it("cannot be assigned", async () => {
      const error = await errorOf(TODefinitionError, () =>
        db.toMan.validate(declare("update Doc d set d.packed.v = :value")),
      );
      expect(error.message).toContain("assign it whole: d.packed = :packed");
    });

    it("follows its column, and holds as a scope", async () => {
      const DocTO = declare("update Doc d set d.packed = :packed, d.note = d.plain.v");
      const toMan = new TOManager(db.ds, { scopes: ["from Doc d where d.packed.a.b = :b"] }).scoped({ b: 10 });
      const make = (id: number, b: number) =>
        Object.assign(new DocTO(), { id, value: "stale", packed: { v: [1], a: { b } } });
      expect(await idsOf(toMan.createQuery(DocTO).sort("id"))).toEqual([7, 8]);
      await toMan.updateTO(make(8, 10));
      expect((await db.ds.manager.findOneBy<any>("Doc", { id: 8 })).note).toBe("10");
      await errorOf(TOValueError, () => toMan.updateTO(make(8, 11)));

      const NewTO = declare("update Doc d set d.id = :id, d.packed = :packed");
      const inserted = Object.assign(new NewTO(), make(100, 10));
      await toMan.insertTO(inserted);
      expect(inserted.value).toEqual([1]);
      await errorOf(TOValueError, () => toMan.insertTO(Object.assign(new NewTO(), make(101, 11))));
      expect(await idsOf(toMan.createQuery(DocTO).sort("id"))).toEqual([7, 8, 100]);
    });
  });
});
