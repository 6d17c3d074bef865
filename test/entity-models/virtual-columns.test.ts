import { type DataSource, EntitySchema } from "typeorm";
import { expect, it } from "vitest";
import { declareTO, describeEachDatabase } from "../support";

const Shelf = new EntitySchema<any>({
  name: "Shelf",
  columns: {
    id: { type: Number, primary: true },
    books: {
      type: Number,
      virtualProperty: true,
      query: (alias) => `select count(*) from book where shelf = ${alias}.id`,
    },
    lent: {
      type: Number,
      virtualProperty: true,
      query: (alias) => `select count(*) from book t where t.shelf = ${alias}.id and t.id > 1`,
    },
  },
});
const Reader = new EntitySchema<any>({
  name: "Reader",
  columns: { id: { type: Number, primary: true, name: "card" } },
});
const Book = new EntitySchema<any>({
  name: "Book",
  columns: { id: { type: Number, primary: true } },
  relations: { place: { type: "many-to-one", target: "Shelf", joinColumn: { name: "shelf" } } },
});

async function seed({ manager }: DataSource) {
  await manager.insert(Shelf, [{ id: 1 }, { id: 2 }]);
  await manager.insert(Reader, { id: 1 });
  await manager.insert(Book, [{ id: 1, place: { id: 1 } }, { id: 2, place: { id: 1 } }, { id: 3 }]);
}

describeEachDatabase("a virtual column", { entities: [Shelf, Book, Reader], seed }, (db) => {
  it("is null behind an absent relation", async () => {
    const query = db.toMan.createQuery(declareTO({ read: "select b.id, b.place.books from Book b" }, ["id", "books"]));
    expect((await query.sort("id").getResults()).map(({ books }) => books)).toEqual([2, 2, null]);
    expect(await query.filter({ books: null }).getResults()).toEqual([{ id: 3, books: null }]);
  });

  it.each([
    "select t.books, t.lent from Shelf t order by t.id",
    "select T.books, T.lent from Shelf T order by T.id",
    "select book.books, book.lent from Shelf book order by book.id",
    "select s.books, s.lent from Shelf s join Reader t on t.id = 1 order by s.id",
  ])("keeps its own tables apart from the aliases of %s", async (read) => {
    expect(await db.toMan.createQuery(declareTO({ read }, ["books", "lent"])).getResults()).toEqual([
      { books: 2, lent: 1 },
      { books: 0, lent: 0 },
    ]);
  });

  it.each(["b.place", "b.place.books"])("is read under group by %s", async (key) => {
    const read = `select b.place.books, count(b) from Book b group by ${key}`;
    expect(
      await db.toMan
        .createQuery(declareTO({ read }, ["books", "rows"]))
        .sort("books")
        .getResults(),
    ).toEqual([
      { books: 2, rows: 2 },
      { books: null, rows: 1 },
    ]);
  });
});
