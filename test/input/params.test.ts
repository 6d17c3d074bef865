import { TOError, TOQueryError } from "toman";
import { beforeEach, expect, it } from "vitest";
import { declareTO, describeEachDatabase, errorOf } from "../support";
import { itemEntity, props } from "./model";

const Item = itemEntity({ owner: { type: String }, rank: { type: Number } });
const OwnTO = declareTO(
  { id: "i.id = :id and i.owner = :owner", read: "from Item i", write: "update Item i set i.rank = :rank" },
  props("id", "owner", "rank"),
);
const ListedTO = declareTO({ read: "from Item i where i.owner = :owner" }, props("id"));

class Session {
  #owner = "ann";
  get owner() {
    return this.#owner;
  }
  get rank() {
    return 7;
  }
  get unnamed(): never {
    throw new Error("No fragment names this getter.");
  }
  switchTo(owner: string) {
    this.#owner = owner;
  }
}

describeEachDatabase("params", { entities: [Item] }, (db) => {
  beforeEach(async () => {
    await db.ds.manager.clear(Item);
    await db.ds.manager.insert(Item, [
      { owner: "ann", rank: 1 },
      { owner: "bob", rank: 1 },
    ]);
  });
  const idOf = async (owner: string): Promise<number> => (await db.ds.manager.findOneByOrFail(Item, { owner })).id;

  it("are read from getters in finds", async () => {
    const [ann, bob] = [await idOf("ann"), await idOf("bob")];
    expect(await db.toMan.findTO(OwnTO, { id: bob, owner: "bob" }, new Session())).toBeNull();
    expect(await db.toMan.findTOs(OwnTO, [ann, bob], new Session())).toMatchObject([{ owner: "ann" }, null]);
  });

  it("are read from getters when a query is made", async () => {
    const session = new Session();
    const queries = [
      db.toMan.createQuery(ListedTO, null, session),
      db.toMan.createQuery(OwnTO, "i.owner = :owner", session),
      db.toMan.createQuery(OwnTO).where("i.owner = :owner", session),
    ];
    session.switchTo("bob");
    for (const query of queries) expect(await query.getResults()).toMatchObject([{ id: await idOf("ann") }]);
  });

  it("are read from getters in writes, before the TO's fields", async () => {
    const to = db.toMan.fromJSON(OwnTO, { id: await idOf("bob"), owner: "bob", rank: 2 });
    await errorOf(TOError, () => db.toMan.updateTO(to, new Session()));
    await errorOf(TOError, () => db.toMan.updateTOs([to], new Session()));
    await errorOf(TOError, () => db.toMan.deleteTO(to, Object.create({ owner: "ann" })));
    expect(db.toMan.applyTO(to, { rank: 0 }, new Session()).rank).toBe(7);
    await db.toMan.insertTO(db.toMan.fromJSON(OwnTO, { owner: "bob", rank: 2 }), new Session());
    expect(await db.ds.manager.findBy(Item, { rank: 7 })).toMatchObject([{ owner: "ann" }]);
  });

  it("are never a Map or a promise, whose values would be passed over", async () => {
    const to = db.toMan.fromJSON(OwnTO, { id: await idOf("bob"), owner: "bob", rank: 2 });
    for (const params of [new Map([["owner", "ann"]]), Promise.resolve({ owner: "ann" })])
      await errorOf(TOQueryError, () => db.toMan.updateTO(to, params));
  });

  it("stay out of messages", async () => {
    const { toMan } = db;
    const to = toMan.fromJSON(OwnTO, { id: 1, owner: "ann", rank: 2 });
    const ManyTO = declareTO({ id: "i.rank = :rank and i.owner <> :other", read: "from Item i" }, props("id"));
    for (const call of [
      () => toMan.findTOOrFail(OwnTO, 99, { owner: "secret" }),
      () => toMan.findTO(ManyTO, 1, { other: "secret" }),
      () => toMan.findTOs(ManyTO, [1], { other: "secret" }),
      () => toMan.findTO(OwnTO, 1, "secret" as any),
      () => toMan.createQuery(OwnTO, "i.rank in (:...ranks)", { ranks: ["secret"] }).getResults(),
      () => toMan.createQuery(OwnTO, "i.rank = :rank", { rank: 4242e20 }).getResults(),
      () => toMan.updateTO(to, { rank: "secret" }),
      () => toMan.updateTOs([to], { rank: "secret" }),
      () => toMan.insertTO(to, { rank: "secret" }),
      () => toMan.applyTO(to, {}, { rank: "secret" }),
    ]) {
      expect((await errorOf(TOError, call)).message).not.toMatch(/secret|242/);
    }
  });
});
