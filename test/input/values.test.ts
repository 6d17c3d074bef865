import { Expr, TOQueryError, TOValueError, type TOQuery } from "toman";
import { beforeAll, expect, it } from "vitest";
import { declareTO, describeEachDatabase, errorOf } from "../support";
import { itemEntity, itemTO, props } from "./model";

/** A cursor as anyone can make one, with a right checksum. */
function forge(sort: string, values: unknown[]): string {
  let hash = 0x811c9dc5;
  const text = `item ${sort}${JSON.stringify([0, ...values])}`;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return Buffer.from(JSON.stringify([1, hash >>> 0, 0, ...values])).toString("base64url");
}

async function idsByPage(query: TOQuery<{ id: number }>): Promise<number[]> {
  const ids: number[] = [];
  let after: string | null = null;
  do {
    const page: { items: { id: number }[]; next: string | null } = await query.getPage({ size: 1, after });
    ids.push(...page.items.map(({ id }) => id));
    after = page.next;
  } while (after && ids.length < 20);
  return ids;
}

const COMMON = {
  name: { type: String },
  small: { type: "smallint" },
  ratio: { type: "real" },
  price: { type: "decimal", precision: 5, scale: 2 },
  done: { type: Boolean },
  day: { type: "date" },
  clock: { type: "time" },
  made: { type: Date },
  state: { type: "simple-enum", enum: ["a", "b"] },
} as const;
const POSTGRES = {
  token: { type: "uuid" },
  zoned: { type: "timestamptz" },
  bytes: { type: "bytea" },
  host: { type: "inet" },
  counts: { type: "smallint", array: true },
  words: { type: "varchar", length: 3, array: true },
  prices: { type: "decimal", precision: 3, scale: 1, array: true },
} as const;
const FORGED = [
  ...[
    "x",
    "",
    "\0",
    "\ud800",
    "1.5",
    "1e999",
    "1e-400",
    "NaN",
    "99999x",
    "2024-02-30",
    "0000-00-00",
    "2024-01-01 25:00:00",
  ],
  ...["999999-01-01", "{1,{2}}", "{99999}", '{"a}', "\\x1", true, 2, 1.5, 1e300, 2 ** 40, "9".repeat(30)],
  ...[{ date: 0 }, { date: 9e15 }, { bytes: "AA==" }, { text: "7aCA" }],
];

const columnsOn = (kind: string) => ({ ...COMMON, ...(kind === "postgres" ? POSTGRES : {}) });
const setup = (kind: string) => ({
  entities: [itemEntity({ ...columnsOn(kind), ...(kind === "postgres" ? { meta: { type: "jsonb" } } : {}) } as any)],
});

describeEachDatabase("values that a database cannot hold", setup, (db) => {
  const fields = Object.keys(columnsOn(db.kind));
  const SortedTO = declareTO({ read: "from Item i" }, { ...props("id", ...fields), length: Expr("length(i.name)") });
  const sorted = (sort: string) => db.toMan.createQuery(SortedTO).sort(sort) as TOQuery<any>;

  beforeAll(async () => {
    const names = ["a\ud800", "a\ud800", "a\udc00b", "a\ufffd", "a\ue000", "b"];
    await db.ds.manager.insert(
      "Item",
      names.map((name, i) => ({ name, small: i, ratio: i / 3, done: i > 2, clock: `0${i}:00:00` })),
    );
    if (db.kind !== "postgres") return;
    await db.ds
      .query(String.raw`UPDATE item SET day = '0045-02-29 BC', made = 'infinity', zoned = '1800-01-01', price = 'NaN',
      bytes = '\x00ff', host = '::1', counts = '[0:1]={1,NULL}', words = ARRAY[['a"\', ''], ['{,}', 'é ']], prices = '{}',
      state = 'b', token = '00000000-0000-4000-8000-000000000000' WHERE id < 4`);
  });

  it("do not stop paging, once they are stored", async () => {
    const KeyTO = declareTO({ read: "from Item i" }, props("id"));
    for (const order of ["i.name desc", ...fields.map((field) => `i.${field}`)]) {
      const query = db.toMan.createQuery(KeyTO).orderBy(order);
      expect(await idsByPage(query), order).toEqual((await query.limit(20).getResults()).map(({ id }) => id));
    }
  });

  it("never fail a statement from a forged cursor", async () => {
    expect((await sorted("small").getPage({ size: 1, after: forge("small", [3, 4]) })).items[0].small).toBe(4);
    const failed: unknown[] = [];
    for (const field of [...fields, "length"]) {
      for (const value of FORGED) {
        await sorted(field)
          .getPage({ size: 1, after: forge(field, [value, 1]) })
          .catch((error) => error instanceof TOQueryError || failed.push([field, value, error.message]));
      }
    }
    expect(failed).toEqual([]);
  });

  it("include half of a surrogate pair", async () => {
    const ItemTO = itemTO("name");
    await errorOf(TOValueError, () => db.toMan.fromJSON(ItemTO, { name: "a\ud83d" }));
    await errorOf(TOValueError, () => db.toMan.updateTO(Object.assign(new ItemTO(), { id: 1, name: "a\ud83d" })));
    await errorOf(TOValueError, () => db.toMan.insertTO(Object.assign(new ItemTO(), { name: "a\ud83d" })));
    for (const name of ["\ud83d", ["\ud83d"], { contains: "\ude00" }])
      await errorOf(TOQueryError, () => sorted("id").filter({ name }).getResults());
  });

  it.runIf(db.kind === "postgres")("are refused inside jsonb and arrays", async () => {
    const ItemTO = itemTO("meta", "counts", "words", "prices");
    const unbindable = [
      { meta: { a: ["\0"] } },
      { meta: { "\\\0": 1 } },
      { meta: "\ud800" },
      { counts: [40_000] },
      { counts: [[1], [1, 2]] },
      { words: ["\0"] },
    ];
    for (const body of [...unbindable, { words: ["four"] }, { prices: ["99.95"] }])
      await errorOf(TOValueError, () => db.toMan.fromJSON(ItemTO, body));
    for (const body of unbindable) {
      await errorOf(TOValueError, () => db.toMan.updateTO(Object.assign(new ItemTO(), { id: 1 }, body)));
      await errorOf(TOValueError, () => db.toMan.insertTO(Object.assign(new ItemTO(), body)));
    }
    await errorOf(TOQueryError, () =>
      sorted("id")
        .filter({ counts: { eq: [40_000] } })
        .getResults(),
    );
    await db.toMan.updateTO(db.toMan.fromJSON(ItemTO, { id: 6, meta: ["\\u0000", "😀"], counts: [[1], [null]] }));
    await db.toMan.insertTO(db.toMan.fromJSON(ItemTO, { meta: ["\\u0000", "😀"], counts: [[1], [null]] }));
  });
});
