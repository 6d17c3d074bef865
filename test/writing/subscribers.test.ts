import { TOManager } from "toman";
import type { EntitySubscriberInterface } from "typeorm";
import { beforeEach, expect, it } from "vitest";
import { declareTO, describeEachDatabase, sampleModel } from "../support";
import { Photo, Tag } from "../support/model/entities";

const PhotoTO = declareTO(
  {
    id: "p.id = :id",
    read: "select p.id, p.name, p.price, p.album.id from Photo p",
    write: "update Photo p set p.name = :name, p.price = :price, p.album.id = :albumId",
  },
  ["id", "name", "price", "albumId"],
);
const TagTO = declareTO(
  { id: "t.id = :id", read: "select t.id, t.label from Tag t", write: "update Tag t set t.label = :label" },
  ["id", "label"],
);
const EVENTS = ["Insert", "Update", "Remove", "SoftRemove"].flatMap((event) => [`before${event}`, `after${event}`]);

describeEachDatabase("a subscriber", { ...sampleModel, options: { poolSize: 1 } }, (db) => {
  const subscribe = (subscriber: EntitySubscriberInterface) => db.ds.subscribers.push(subscriber);
  const body = (json: object) => db.toMan.fromJSON(PhotoTO, json);
  beforeEach(() => {
    db.ds.subscribers.length = 0;
    return db.reset();
  });

  it("hears each write as it hears a QueryBuilder's", async () => {
    await db.ds.manager.insert(Tag, { label: "spare" });
    const heard: unknown[] = [];
    const note = (name: string) => (event: any) =>
      void heard.push([
        name,
        event.metadata.name,
        name === "afterInsert" ? Object.keys(event.entity).sort() : structuredClone(event.entity),
      ]);
    subscribe(Object.fromEntries(EVENTS.map((name) => [name, note(name)])));
    const builder = () => db.ds.createQueryBuilder();
    await builder()
      .update(Photo)
      .set({ name: "New", price: 1.5, album: { id: 2 } })
      .where({ id: 1 })
      .execute();
    await builder().update(Photo).set({ album: null }).where({ id: 2 }).execute();
    await builder().insert().into(Photo).values({ name: "Made" }).execute();
    await builder().softDelete().from(Photo).where({ id: 3 }).execute();
    await builder().delete().from(Tag).where({ id: 4 }).execute();
    const expected = heard.splice(0);

    await db.toMan.updateTOs([body({ id: 1, name: "New", price: 1.5, albumId: 2 }), body({ id: 2, albumId: null })]);
    await db.toMan.insertTO(body({ name: "Made" }));
    await db.toMan.deleteTO(body({ id: 4 }));
    await db.toMan.deleteTO(db.toMan.fromJSON(TagTO, { id: 5 }));
    expect(heard).toEqual(expected);
  });

  it("can change the values before they are written", async () => {
    subscribe({
      listenTo: () => Photo,
      beforeUpdate: ({ entity }) =>
        void Object.assign(entity!, { name: undefined, price: 9.99, views: () => "views + 1" }),
    });
    await db.toMan.updateTO(body({ id: 1, name: "Ignored", price: 1 }));
    expect(await db.ds.manager.findOneBy(Photo, { id: 1 })).toMatchObject({
      name: "Harbour",
      price: 9.99,
      views: 121,
      version: 2,
    });
  });

  it("can use toman on the write's connection, and undoes the write by throwing", async () => {
    subscribe({
      listenTo: () => Photo,
      async afterUpdate({ manager }) {
        await db.toMan.updateTO(db.toMan.fromJSON(TagTO, { id: 1, label: "audit" }));
        throw new Error((await new TOManager(manager).findTOOrFail(PhotoTO, 1)).name);
      },
    });
    await expect(db.toMan.updateTO(body({ id: 1, name: "Seen" }))).rejects.toThrow("Seen");
    expect([(await db.toMan.findTO(PhotoTO, 1))!.name, (await db.toMan.findTO(TagTO, 1))!.label]).toEqual([
      "Harbour",
      "water",
    ]);
  });

  it("of another entity leaves a write as one statement", async () => {
    subscribe({ listenTo: () => Tag, beforeUpdate: () => expect.unreachable() });
    expect(await db.statementsOf(() => db.toMan.updateTO(body({ id: 1, name: "x" })))).toHaveLength(1);
  });

  it("can use toman after a commit", async () => {
    let seen: unknown;
    subscribe({ afterTransactionCommit: async () => void (seen = (await db.toMan.findTO(PhotoTO, 1))!.name) });
    await db.toMan.transaction((tx) => tx.updateTO(body({ id: 1, name: "Committed" })));
    expect(seen).toBe("Committed");
  });
});
