import { TODefinitionError, TONotFoundError, TONotUniqueError, TOQueryError } from "toman";
import { EntitySchema, QueryFailedError } from "typeorm";
import { beforeEach, expect, it } from "vitest";
import { declareTO, describeEachDatabase, errorOf, sampleModel } from "../support";

const PhotoTO = declareTO(
  {
    id: "p.id = :id",
    read: "select p.id, p.name, p.price, p.views, p.album.id, p.description, p.version from Photo p",
    write: `update Photo p set p.name = :name, p.price = :price, p.views = :views, p.album.id = :albumId,
      p.description = 'name :name of ' || :name, p.takenOn = '2024-02-29'`,
  },
  ["id", "name", "price", "views", "albumId", "description", "version"],
);
const WallTO = declareTO(
  {
    id: "w.room = :room and w.number = :number",
    read: "select w.room, w.number, w.colour from Wall w",
    write: "update Wall w set w.colour = :colour",
  },
  ["room", "number", "colour"],
);

describeEachDatabase("insertTO and deleteTO", sampleModel, (db) => {
  beforeEach(db.reset);
  const body = (json: object) => db.toMan.fromJSON(PhotoTO, json);

  it("insert converts values, keeps defaults, and leaves a TO that can be updated", async () => {
    const to = body({ id: 1, name: "New", price: 1.25, albumId: 2 });
    await db.toMan.insertTO(to);
    expect(to).toMatchObject({ id: 9, version: 1, views: 0 });
    expect(await db.toMan.findTO(PhotoTO, 9)).toEqual({ ...to, description: "name :name of New" });
    await db.toMan.updateTO(to);
    expect(await db.ds.manager.findOneBy("Photo", { id: 9 })).toMatchObject({ version: 2, takenOn: "2024-02-29" });
  });

  it("insert takes a natural key from the id fragment", async () => {
    const wall = { room: "north", number: 7, colour: "red" };
    await db.toMan.insertTO(db.toMan.fromJSON(WallTO, wall));
    expect(await db.toMan.findTO(WallTO, wall)).toEqual(wall);
    await errorOf(QueryFailedError, () => db.toMan.insertTO(db.toMan.fromJSON(WallTO, wall)));
    await errorOf(TOQueryError, () => db.toMan.insertTO(db.toMan.fromJSON(WallTO, { room: "south", colour: "red" })));
  });

  it("insert sets the discriminator, and what the write's where fixes", async () => {
    const CommentTO = declareTO(
      {
        id: "c.id = :id",
        read: "select c.id, c.text from Comment c",
        write: "update Comment c set c.text = :text where c.photo.id = :photo and c.author = :viewer",
      },
      ["id", "text"],
    );
    const to = db.toMan.fromJSON(CommentTO, { text: "Nice" });
    await db.toMan.insertTO(to, { photo: 2, viewer: 4 });
    expect(await db.toMan.createQuery(CommentTO, "c.photo.id = 2 and c.author.id = 4").getResults()).toEqual([to]);
  });

  it.each(["p.views = p.views + 1", "p.album.name = :name"])("insert refuses %s", async (assignment) => {
    const Cls = declareTO(
      { id: "p.id = 1", read: "select p.name from Photo p", write: `update Photo p set p.name = :name, ${assignment}` },
      ["name"],
    );
    await errorOf(TOQueryError, () => db.toMan.insertTO(db.toMan.fromJSON(Cls, { name: "x" })));
  });

  it("insert takes the key back when its transaction is rolled back", async () => {
    const to = body({ name: "New" });
    await expect(
      db.toMan.transaction((tx) => tx.insertTO(to).then(() => Promise.reject(new Error(`id ${to.id}`)))),
    ).rejects.toThrow("id 9");
    expect(to.id).toBeUndefined();
  });

  it("delete is soft where the entity has a delete date, and happens once", async () => {
    const to = await db.toMan.findTOOrFail(PhotoTO, 3);
    await db.toMan.deleteTO(to);
    const [row] = await db.ds.manager.find<any>("Photo", { where: { id: 3 }, withDeleted: true });
    expect([row.deletedAt, row.version]).toEqual([expect.any(Date), 2]);
    await errorOf(TONotFoundError, () => db.toMan.deleteTO(to));
  });

  it("delete removes exactly one row, or none", async () => {
    await db.toMan.deleteTO(db.toMan.fromJSON(WallTO, { room: "east", number: 2 }));
    await errorOf(QueryFailedError, () => db.toMan.deleteTO(db.toMan.fromJSON(WallTO, { room: "east", number: 1 })));
    const ByWidth = declareTO(
      { id: "r.width = :width", read: "select r.width from Print r", write: "update Print r set r.width = 1" },
      ["width"],
    );
    await errorOf(TONotUniqueError, () => db.toMan.deleteTO(db.toMan.fromJSON(ByWidth, { width: 30 })));
    await db.toMan.deleteTO(db.toMan.fromJSON(ByWidth, { width: 90 }));
    expect([await db.ds.manager.count("Wall"), await db.ds.manager.count("Print")]).toEqual([2, 3]);
  });

  it("a class with no write fragment can do neither", async () => {
    const to = Object.assign(new (declareTO({ id: "t.id = :id", read: "select t.id from Tag t" }, ["id"]))(), {
      id: 4,
    });
    await errorOf(TODefinitionError, () => db.toMan.deleteTO(to));
    await errorOf(TODefinitionError, () => db.toMan.insertTO(to));
  });
});

const keyed = (name: string, id: object) =>
  new EntitySchema<any>({ name, columns: { id: { primary: true, ...id } as any, note: { type: String } } });

describeEachDatabase(
  "a generated key",
  (kind) => ({
    entities: [
      keyed("Ticket", { type: "uuid", generated: "uuid" }),
      keyed("Event", { type: kind === "sqlite" ? "integer" : "bigint", generated: "increment" }),
    ],
  }),
  (db) => {
    it.each(["Ticket", "Event"])("of %s is set as a read gives it", async (entity) => {
      const Cls = declareTO(
        {
          id: "e.id = :id",
          read: `select e.id, e.note from ${entity} e`,
          write: `update ${entity} e set e.note = :note`,
        },
        ["id", "note"],
      );
      const to = db.toMan.fromJSON(Cls, { note: "first" });
      await db.toMan.insertTO(to);
      expect(await db.toMan.createQuery(Cls).getResults()).toEqual([to]);
    });
  },
);
