import { Expr, Prop, Ref, TOManager, TONotFoundError, TONotUniqueError, TOQueryError } from "toman";
import { EntitySchema } from "typeorm";
import { expect, test } from "vitest";
import { declareTO, describeEachDatabase } from "../support";

const Shelf = new EntitySchema<any>({
  name: "Shelf",
  columns: {
    id: { type: Number, primary: true },
    tenant: { type: Number },
    code: { type: String },
    madeAt: { type: Date },
    meta: { type: "simple-json" },
    deletedAt: { type: Date, deleteDate: true, nullable: true },
  },
  relations: { books: { type: "one-to-many", target: "Book", inverseSide: "shelf" } },
});
const Book = new EntitySchema<any>({
  name: "Book",
  columns: { id: { type: Number, primary: true }, pages: { type: Number } },
  relations: { shelf: { type: "many-to-one", target: "Shelf" } },
});
const madeAt = new Date("2024-05-01T12:00:00Z");
const setup = {
  entities: [Shelf, Book],
  async seed({ manager }: any) {
    const codes = ["a", "b", "twin", "twin", "gone"];
    const shelves = codes.map((code, i) => ({ id: i + 1, tenant: i % 2, code, madeAt, meta: { i } }));
    await manager.insert(Shelf, shelves);
    await manager.softDelete(Shelf, 5);
    await manager.insert(
      Book,
      [1, 1, 2].map((id, i) => ({ id: i + 1, pages: 10 * (i + 1), shelf: { id } })),
    );
  },
};

const byId = { id: "s.id = :id", read: "from Shelf s" };
const ShelfTO = declareTO(byId, { id: Prop(), madeAt: Prop(), meta: Prop() });
const ByCodeTO = declareTO({ id: "s.code = :code", read: "from Shelf s" }, { id: Prop() });
const PlusTO = declareTO(byId, { sum: Expr("s.id + :plus") });
const BookTO: any = declareTO(
  { id: "b.id = :id", read: "from Book b" },
  { pages: Prop(), shelf: Ref(() => StockedTO, { path: "b.shelf" }) },
);
const StockedTO: any = declareTO(byId, { id: Prop(), books: Ref(() => BookTO, { path: "s.books" }) });

describeEachDatabase("batchFinds", setup, (db) => {
  const batching = (options = {}) => new TOManager(db.ds, { batchFinds: true, ...options });
  async function outcomes(calls: () => Promise<unknown>[]) {
    let results: any[] = [];
    const statements = await db.statementsOf(async () => {
      results = await Promise.all(calls().map((call) => call.catch((error) => error)));
    });
    return { results, count: statements.length };
  }

  test("gives the answers of single finds from one statement, across managers", async () => {
    const finds = (toMan: () => TOManager) => [2, 1, 5, 99, "1"].map((id) => toMan().findTO(ShelfTO, id));
    const single = await outcomes(() => finds(() => db.toMan));
    expect(single.count).toBe(5);
    expect(await outcomes(() => finds(batching))).toEqual({ results: single.results, count: 1 });
  });

  test("waits for calls that first await a settled promise, and no longer", async () => {
    const toMan = batching();
    const find = (id: number) => () => toMan.findTO(ShelfTO, id);
    const late = () => new Promise((resolve) => setImmediate(resolve));
    const { count } = await outcomes(() => [find(1)(), Promise.resolve().then().then(find(2)), late().then(find(3))]);
    expect(count).toBe(2);
  });

  test("shares no object between callers, at any depth", async () => {
    const toMan = batching();
    const [a, b] = await Promise.all([1, 1].map((id) => toMan.findTOOrFail(ShelfTO, id)));
    expect(a).toEqual(b);
    expect([a === b, a!.madeAt === b!.madeAt, a!.meta === b!.meta]).toEqual([false, false, false]);

    const alone = await outcomes(() => [db.toMan.findTO(BookTO, 1)]);
    const { results, count } = await outcomes(() => [1, 2, 3].map((id) => toMan.findTO(BookTO, id)));
    expect(results[0]).toEqual(alone.results[0]);
    expect(results.map(({ shelf }) => shelf.books.length)).toEqual([2, 2, 1]);
    expect(results[0].shelf.books[0]).toBe(results[0]);
    expect(results[0].shelf).not.toBe(results[1].shelf);
    expect(count).toBe(alone.count);
  });

  test("gives each caller its own error", async () => {
    const toMan = batching();
    const { results } = await outcomes(() => [
      toMan.findTOOrFail(ShelfTO, 99),
      toMan.findTO(ShelfTO, "one"),
      toMan.findTO(ShelfTO, 1),
      toMan.findTO(ByCodeTO, "twin"),
      toMan.findTO(ByCodeTO, "b"),
    ]);
    expect(results).toEqual([
      expect.any(TONotFoundError),
      expect.any(TOQueryError),
      expect.objectContaining({ id: 1 }),
      expect.any(TONotUniqueError),
      { id: 2 },
    ]);
  });

  test("fails only the caller whose row breaks a transformer or the statement", async () => {
    const from = (id: number) => {
      if (id === 1) throw new Error("not this one");
      return id;
    };
    const Picky = declareTO(byId, { id: Prop({ transformer: { from, to: (id: number) => id } }) });
    const Scalar = declareTO(byId, { pages: Expr("(select b.pages from Book b where b.shelf = s)") });
    const toMan = batching();
    const { results } = await outcomes(() =>
      [Picky, Scalar].flatMap((cls: any) => [1, 2].map((id) => toMan.findTO(cls, id))),
    );
    expect(results).toEqual([expect.any(Error), { id: 2 }, expect.any(Error), { pages: 30 }]);
  });

  test("keeps other params and scopes apart, also where one object is reused", async () => {
    const toMan = batching({ scopes: ["from Shelf s where s.tenant = :tenant"] });
    const params = { plus: 0 };
    const { results, count } = await outcomes(() =>
      [
        [0, 10, 1],
        [0, 10, 3],
        [0, 20, 1],
        [1, 10, 1],
        [1, 10, 2],
      ].map(([tenant, plus, id]) => toMan.scoped({ tenant }).findTO(PlusTO, id, Object.assign(params, { plus }))),
    );
    expect(results).toEqual([{ sum: 11 }, { sum: 13 }, { sum: 21 }, null, { sum: 12 }]);
    expect(count).toBe(3);
  });

  test("leaves a transaction's finds in their transaction", async () => {
    const toMan = batching();
    const work = toMan.transaction(async (tx) => {
      await tx.entityManager.update(Shelf, 1, { code: "new" });
      const { results, count } = await outcomes(() => [toMan.findTO(ByCodeTO, "new"), tx.findTO(ByCodeTO, "a")]);
      expect([results, count]).toEqual([[{ id: 1 }, null], 2]);
      throw new Error("undo");
    });
    await expect(work).rejects.toThrow("undo");
  });

  test("gives a ref the parameters of its own caller's id", async () => {
    const MarkedTO = declareTO({ id: "s.id = :shelf", read: "from Shelf s" }, { mark: Expr("s.id + :id * 10") });
    const cls = declareTO(
      { id: "b.id = :id", read: "from Book b" },
      { shelf: Ref(() => MarkedTO, { path: "b.shelf" }) },
    );
    const marks = (ids: number[], params?: object) =>
      Promise.all(ids.map(async (id) => (await batching().findTOOrFail(cls, id, params)).shelf.mark));
    expect([await marks([1]), await marks([1, 2]), await marks([1, 2], { id: 7 })]).toEqual([[11], [11, 21], [11, 21]]);
  });

  test.runIf(db.kind === "postgres")("shares no instance that a parser made", async () => {
    const cls = declareTO(byId, { age: Expr("function('age', s.madeAt)") });
    const [a, b] = await Promise.all([1, 1].map((id) => batching().findTOOrFail(cls, id)));
    expect(a!.age).toBeTypeOf("object");
    expect(a!.age).toStrictEqual(b!.age);
    expect(a!.age).not.toBe(b!.age);
  });

  test.each([
    ["select count(b) + :id from Book b", [{ n: 3 }, { n: 4 }]],
    ["select count(b) from Book b having count(b) = 0", [null, { n: 0 }]],
  ])("gives a key with no rows the row of `%s`, as findTOs does", async (read, expected) => {
    const cls = declareTO({ id: "b.shelf.id = :id", read }, ["n"]);
    expect(await Promise.all([1, 4].map((id) => batching().findTO(cls, id)))).toEqual(expected);
    expect(await db.toMan.findTOs(cls, [1, 4])).toEqual(expected);
  });

  test("serves ids that count, or that no table of keys can hold", async () => {
    const CountTO = declareTO({ id: "b.shelf.id = :id", read: "select count(b) from Book b" }, ["count"]);
    const ListTO = declareTO({ id: "s.id in :ids", read: "from Shelf s" }, { id: Prop() });
    const toMan = batching();
    const { results } = await outcomes(() => [
      ...[1, 4].map((id) => toMan.findTO(CountTO, id)),
      ...[[1], [2, 99]].map((ids) => toMan.findTO(ListTO, { ids })),
    ]);
    expect(results).toEqual([{ count: 2 }, { count: 0 }, { id: 1 }, { id: 2 }]);
  });
});
