import { Prop, Ref, TONotFoundError } from "toman";
import { EntitySchema } from "typeorm";
import { beforeEach, expect, it } from "vitest";
import { type DatabaseKind, declareTO, describeEachDatabase, errorOf } from "../support";

const id = { type: Number, primary: true };
const deletedAt = { type: Date, deleteDate: true, nullable: true };
const name = { type: String, nullable: true };

function model(kind: DatabaseKind) {
  const seenAt = { type: Date, nullable: true, ...(kind === "mysql" && { precision: 6 }) };
  const entities = [
    new EntitySchema<any>({ name: "Shelf", columns: { id, name, deletedAt } }),
    new EntitySchema<any>({
      name: "Book",
      columns: { id, name, pages: { type: Number, nullable: true }, seenAt, deletedAt },
      relations: { shelf: { type: "many-to-one", target: "Shelf" }, sequel: { type: "many-to-one", target: "Book" } },
    }),
  ];
  return { entities };
}

const fragments = (set: string, id = "b.id = :id") => ({ id, read: "from Book b", write: `update Book b set ${set}` });
const shout = { from: (text: string) => text.toUpperCase(), to: (text: string) => text.toLowerCase() };

describeEachDatabase("a TO that is written back", model, (db) => {
  const fraction = db.kind === "sqlite" ? "123" : "123456";
  beforeEach(async () => {
    const { manager } = db.ds;
    await manager.updateAll("Book", { sequel: null });
    await manager.deleteAll("Book");
    await manager.deleteAll("Shelf");
    await manager.insert("Shelf", [
      { id: 1, name: "gone", deletedAt: new Date() },
      { id: 2, name: "top" },
    ]);
    await manager.insert("Book", { id: 3, deletedAt: new Date() });
    await manager.insert("Book", [
      { id: 1, shelf: { id: 1 }, sequel: { id: 3 }, seenAt: () => `'2024-05-17 09:30:00.${fraction}'` },
      { id: 2, shelf: { id: 2 }, sequel: { id: 1 }, name: "emma", pages: 5 },
    ]);
  });

  const rows = () => {
    const seenAt = `cast(${db.ds.driver.escape("seenAt")} as char(30))`;
    return db.ds.query(`select book.*, ${seenAt} as seen from book order by id`);
  };
  const sent = async <T extends object>(cls: new () => T) =>
    (await db.toMan.createQuery(cls, "order by b.id").getResults()).map((to) =>
      db.toMan.fromJSON(cls, JSON.parse(JSON.stringify(to))),
    );
  const fields = {
    id: Prop(),
    name: Prop({ default: "untitled", transformer: shout }),
    pages: Prop({ default: "n/a" }),
    seenAt: Prop(),
    shelfId: Prop("shelf.id"),
    sequelId: Prop("sequel.id", { default: 0 }),
  };
  const set = "b.name = :name, b.pages = :pages, b.seenAt = :seenAt, b.shelf.id = :shelfId, b.sequel.id = :sequelId";
  const BookTO = declareTO(fragments(set), fields);
  const LocatedTO = declareTO(fragments(set, "b.id + 0 = :id"), fields);

  it("keeps NULL behind a default, a key to a soft-deleted row, and microseconds", async () => {
    const before = await rows();
    for (const to of [...(await sent(BookTO)), ...(await sent(LocatedTO))]) await db.toMan.updateTO(to);
    expect(await rows()).toEqual(before);

    const tos = await sent(BookTO);
    const statements = await db.statementsOf(() => db.toMan.updateTOs(tos));
    expect(statements.filter(({ sql }) => sql.startsWith("UPDATE"))).toHaveLength(1);
    expect(await rows()).toEqual(before);
  });

  it.each(["updateTO", "updateTOs"])("still makes every change, through %s", async (call) => {
    const tos = await sent(BookTO);
    const seenAt = new Date(tos[0]!.seenAt.getTime() - 1);
    Object.assign(tos[0]!, { name: "ULYSSES", pages: 9, seenAt, shelfId: 2, sequelId: 2 });
    Object.assign(tos[1]!, { name: "untitled", pages: "n/a", seenAt, shelfId: null, sequelId: null });
    if (call === "updateTOs") await db.toMan.updateTOs(tos);
    else for (const to of tos) await db.toMan.updateTO(to);
    expect((await rows()).slice(0, 2)).toMatchObject([
      { name: "ulysses", pages: 9, shelfId: 2, sequelId: 2 },
      { name: "untitled", pages: null, shelfId: null, sequelId: null },
    ]);
    expect((await sent(BookTO)).map((to) => to.seenAt)).toEqual([seenAt, seenAt]);
  });

  it("keeps null from a transformer that stands beside a default", async () => {
    await db.toMan.updateTO(db.toMan.fromJSON(BookTO, { id: 2, name: null }));
    expect((await rows())[1].name).toBeNull();
  });

  it("keeps a soft-deleted row that a ref read as null", async () => {
    const ShelfTO = declareTO({ read: "select s.id from Shelf s" }, ["id"]);
    const shelf = Ref(() => ShelfTO, { path: "b.shelf" });
    const before = await rows();
    await db.toMan.updateTOs(await sent(declareTO(fragments("b.shelf = :shelf"), { id: Prop(), shelf })));
    expect(await rows()).toEqual(before);
  });

  it("clears a key to a soft-deleted row where the null was not read from it", async () => {
    await db.toMan.updateTOs(await sent(declareTO(fragments("b.shelf = null"), { id: Prop() })));
    expect((await rows())[0].shelfId).toBeNull();
  });

  it("takes the default that an absent row gave, and no other value", async () => {
    const ShelvedTO = declareTO(fragments("b.shelf.name = :shelfName"), {
      id: Prop(),
      shelfName: Prop({ default: "none" }),
    });
    const [to] = await sent(ShelvedTO);
    await db.toMan.updateTO(to!);
    expect(db.toMan.applyTO(to!, { id: 1, shelf: null })).toEqual({ id: 1, shelf: null });
    await errorOf(TONotFoundError, () => db.toMan.updateTO(Object.assign(to!, { shelfName: "low" })));
  });

  it("leaves a null in memory too", () => {
    const to = db.toMan.fromJSON(BookTO, { name: "untitled" });
    expect(db.toMan.applyTO(to, { name: null })).toEqual({ name: null });
  });
});
