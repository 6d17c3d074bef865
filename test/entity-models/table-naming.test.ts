import { type DataSource, DefaultNamingStrategy, EntitySchema } from "typeorm";
import { expect, it } from "vitest";
import { type DatabaseSetup, declareTO, describeEachDatabase, type TestDatabase } from "../support";

class ShoutingNames extends DefaultNamingStrategy {
  override tableName(target: string, given: string | undefined) {
    return `TBL_${super.tableName(target, given).toUpperCase()}`;
  }
  override columnName(property: string, given: string, prefixes: string[]) {
    return `COL_${super.columnName(property, given, prefixes).toUpperCase()}`;
  }
  override joinColumnName(relation: string, referenced: string) {
    return `FK_${relation}_${referenced}`.toUpperCase();
  }
}

/** One model with no classes, whose tables and columns each suite names differently. */
function library(names: { schema?: string; tableName?: string; titleColumn?: string } = {}): DatabaseSetup {
  const Size = new EntitySchema<any>({ name: "Size", columns: { pageCount: { type: Number } } });
  const Shelf = new EntitySchema<any>({
    name: "Shelf",
    schema: names.schema,
    columns: { code: { type: String, length: 10, primary: true }, roomName: { type: String } },
  });
  const Book = new EntitySchema<any>({
    name: "Book",
    schema: names.schema,
    tableName: names.tableName,
    columns: { id: { type: Number, primary: true }, fullTitle: { type: String, name: names.titleColumn } },
    embeddeds: { size: { schema: Size } },
    relations: { shelf: { type: "many-to-one", target: "Shelf" } },
  });
  async function seed({ manager }: DataSource) {
    await manager.insert(Shelf, { code: "A1", roomName: "Attic" });
    await manager.insert(Book, [
      { id: 1, fullTitle: "Optics", size: { pageCount: 400 }, shelf: { code: "A1" } },
      { id: 2, fullTitle: "Lenses", size: { pageCount: 90 } },
    ]);
  }
  return { entities: [Shelf, Book], seed };
}

// One class for every suite: a plan must belong to its DataSource and not to the class alone.
const BookTO = declareTO(
  {
    id: "b.id = :id",
    read: "select b.id, b.fullTitle, b.size.pageCount, b.shelf.code, b.shelf.roomName from Book b",
    write: "update Book b set b.fullTitle = :title, b.size.pageCount = :pages",
  },
  ["id", "title", "pages", "shelf", "room"],
);

function readsAndWrites(db: TestDatabase) {
  it("lists through a relation", async () => {
    expect(await db.toMan.createQuery(BookTO, "b.shelf.roomName = :room", { room: "Attic" }).getResults()).toEqual([
      { id: 1, title: "Optics", pages: 400, shelf: "A1", room: "Attic" },
    ]);
  });

  it("finds and updates", async () => {
    await db.toMan.updateTO(Object.assign(await db.toMan.findTOOrFail(BookTO, 2), { title: "Prisms", pages: 91 }));
    expect(await db.ds.getRepository("Book").findOneBy({ id: 2 })).toEqual({
      id: 2,
      fullTitle: "Prisms",
      size: { pageCount: 91 },
    });
  });
}

const createSchema = (ds: DataSource) => ds.query('create schema "Archive"');

describeEachDatabase("EntitySchema", library(), readsAndWrites);

describeEachDatabase(
  "a naming strategy and a table prefix",
  { ...library(), options: { namingStrategy: new ShoutingNames(), entityPrefix: "app_" } },
  readsAndWrites,
);

describeEachDatabase(
  "names that need quoting",
  library({ tableName: "my books", titleColumn: "Full-Title é" }),
  readsAndWrites,
);

describeEachDatabase(
  "a schema named by the entities",
  (kind) => (kind === "postgres" ? { ...library({ schema: "Archive" }), prepare: createSchema } : undefined),
  readsAndWrites,
);

describeEachDatabase(
  "a schema named by the DataSource",
  (kind) => (kind === "postgres" ? { ...library(), options: { schema: "Archive" }, prepare: createSchema } : undefined),
  readsAndWrites,
);
