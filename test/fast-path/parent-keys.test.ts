import { Prop, Ref, TOConflictError, TOManager, TONotFoundError } from "toman";
import { EntitySchema } from "typeorm";
import { beforeEach, expect, test } from "vitest";
import { declareTO, describeEachDatabase } from "../support";

const tagged = {
  from: (n: number | null) => (n === null ? null : `#${n}`),
  to: (tag?: string | null) => tag && Number(tag.slice(1)),
};
const keys = {
  "a number given as text": { column: { type: Number }, stored: ["7", "8"], ids: ["07", "8"] },
  "a bigint": {
    column: { type: "bigint" },
    stored: ["9007199254740993", "9007199254740992"],
    ids: ["9007199254740993", 9007199254740992n],
  },
  "a transformed number": { column: { type: Number, transformer: tagged }, stored: ["7", "8"], ids: ["#7", "#8"] },
};
const entities = Object.values(keys).flatMap(({ column }, i) => [
  new EntitySchema<any>({
    name: `Bill${i}`,
    columns: {
      id: { ...(column as any), primary: true },
      tenant: { type: Number },
      version: { type: Number, version: true },
    },
    relations: { lines: { type: "one-to-many", target: `Line${i}`, inverseSide: "bill" } },
  }),
  new EntitySchema<any>({
    name: `Line${i}`,
    columns: { id: { type: Number, primary: true }, text: { type: String } },
    relations: { bill: { type: "many-to-one", target: `Bill${i}`, joinColumn: { name: "bill" } } },
  }),
]);
async function seed(ds: any) {
  for (const [i, { stored }] of Object.values(keys).entries()) {
    const [a, b] = stored;
    await ds.query(`insert into bill${i} (id, tenant, version) values (${a}, 1, 1), (${b}, 2, 1)`);
    await ds.query(`insert into line${i} (id, text, bill) values (1, 'a', ${a}), (2, 'b', ${a}), (3, 'c', ${b})`);
  }
}

describeEachDatabase("a parent that is not selected first", { entities, seed }, (db) => {
  beforeEach(db.reset);
  for (const [i, [title, { stored, ids }]] of Object.entries(keys).entries())
    test(`has its own lines written, in its version and scope, by ${title}`, async () => {
      const LineTO = declareTO(
        { id: "l.id = :id", read: `from Line${i} l`, write: `update Line${i} l set l.text = :text` },
        { id: Prop(), text: Prop() },
      );
      const BillTO = declareTO(
        { id: "b.id = :id", read: `from Bill${i} b`, write: `update Bill${i} b set b.lines = :lines` },
        { id: Prop(), version: Prop(), lines: Ref(() => LineTO, { path: "b.lines", owned: true }) },
      );
      const bill = (id: unknown, version: number, ...lines: number[]) =>
        Object.assign(new BillTO(), {
          id,
          version,
          lines: lines.map((id) => Object.assign(new LineTO(), { id, text: "new" })),
        });
      const linesOf = async (key: string) =>
        (await db.ds.query(`select id from line${i} where bill = ${key} order by id`)).map(({ id }: any) => id);
      const scoped = new TOManager(db.ds, { scopes: [`from Bill${i} b where b.tenant = :tenant`] }).scoped({
        tenant: 1,
      });

      await scoped.updateTO(bill(ids[0], 1, 1, 4));
      await expect(scoped.updateTO(bill(ids[0], 1))).rejects.toThrow(TOConflictError);
      await expect(scoped.updateTO(bill(ids[1], 1))).rejects.toThrow(TONotFoundError);
      expect(await Promise.all(stored.map(linesOf))).toEqual([[1, 4], [3]]);
      await db.toMan.updateTOs([bill(ids[0], 2, 4), bill(ids[1], 1, 3, 5)]);
      expect(await Promise.all(stored.map(linesOf))).toEqual([[4], [3, 5]]);
    });
});

const part = { type: Number, primary: true };
const withTwoPartKeys = {
  entities: [
    new EntitySchema<any>({
      name: "Book",
      columns: { id: part, tenant: part },
      uniques: [{ columns: ["id"] }],
      relations: { pages: { type: "one-to-many", target: "Page", inverseSide: "book" } },
    }),
    new EntitySchema<any>({
      name: "Page",
      columns: { id: part, text: { type: String } },
      relations: { book: { type: "many-to-one", target: "Book" } },
    }),
  ],
  async seed({ manager }: any) {
    const books = [1, 2].map((id) => ({ id, tenant: 5 }));
    await manager.insert("Book", books);
    await manager.insert(
      "Page",
      [0, 0, 1].map((book, i) => ({ id: i + 1, text: "", book: books[book] })),
    );
  },
};

describeEachDatabase("a parent whose primary key has two parts", withTwoPartKeys, (db) => {
  beforeEach(db.reset);
  const PageTO = declareTO(
    { id: "p.id = :id", read: "from Page p order by p.id", write: "update Page p set p.text = :text" },
    { id: Prop(), text: Prop() },
  );

  test.each(["b.id = :id", "b.tenant = 5 and b.id = :id"])("has its own children written, by %s", async (id) => {
    const BookTO = declareTO(
      { id, read: "from Book b", write: "update Book b set b.pages = :pages" },
      { id: Prop(), pages: Ref(() => PageTO, { path: "b.pages", owned: true }) },
    );
    const books = await db.toMan.findTOs(BookTO, [1, 2]);
    books[0]!.pages[1] = Object.assign(new PageTO(), { id: 9, text: "new" });
    await db.toMan.updateTO(books[0]!);
    expect(await db.toMan.findTOs(BookTO, [1, 2])).toEqual(books);
  });
});
