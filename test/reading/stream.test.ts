import { Index, Ref, TOQueryError } from "toman";
import { QueryFailedError } from "typeorm";
import { beforeEach, expect, it } from "vitest";
import { collect, declareTO, describeEachDatabase } from "../support";
import { ItemTO, numberedRows } from "../support/numbered-rows";

const COUNT = 6_250;

// With one connection, any that is not given back makes the next call hang.
describeEachDatabase("stream", numberedRows(COUNT, { poolSize: 1 }), (db) => {
  beforeEach(db.reset);
  const items = () => db.toMan.createQuery(ItemTO).sort("id");
  const bump = (to: any) => to.id % 1000 === 1 && db.toMan.updateTO(Object.assign(to, { hits: 1 }));

  it("gives what getResults gives", async () => {
    expect(await collect(items().stream())).toEqual(await items().getResults());
    expect(await collect(items().offset(10).limit(500).stream())).toHaveLength(500);
    expect(await collect(items().filter({ id: 0 }).stream())).toEqual([]);
  });

  it("gives the connection back on an early exit and on an error in the body", async () => {
    for await (const to of items().stream()) if (to.id === 3) break;
    await expect(collect(items().stream(), () => Promise.reject(new Error("body")))).rejects.toThrow("body");
    expect(await items().getCount()).toBe(COUNT);
  });

  it("gives the connection back when its reader walks away", async () => {
    await items().stream().next();
    expect(await items().getCount()).toBe(COUNT);
  });

  it("fails as any query does", async () => {
    await expect(collect(items().where("function('no_such', i.id) = 1").stream())).rejects.toThrow(QueryFailedError);
    await expect(collect(items().where("i.nope = 1").stream())).rejects.toThrow(TOQueryError);
    expect(await items().getCount()).toBe(COUNT);
  });

  it("lets the body write, and keeps to the rows that it began with", async () => {
    const last = await db.toMan.findTO(ItemTO, COUNT);
    const all = await collect(items().stream(), async (to) => {
      if (to.id === 1) await db.ds.manager.delete("Item", COUNT);
      await bump(to);
    });
    expect([all.length, all.at(-1)]).toEqual([COUNT, last]);
    expect(await items().filter({ hits: 1 }).getCount()).toBe(7);
  });

  it("lets the body write and stream inside a transaction", async () => {
    const work = db.toMan.transaction(async () => {
      expect(await collect(items().stream(), bump)).toHaveLength(COUNT);
      for await (const to of items().stream()) {
        expect((await collect(items().filter({ hits: to.hits }).stream())).length).toBe(7);
        break;
      }
      throw new Error("undo");
    });
    await expect(work).rejects.toThrow("undo");
    expect(await items().filter({ hits: 1 }).getCount()).toBe(0);
  });

  it("loads refs chunk by chunk", async () => {
    const BoxTO = declareTO({ read: "select b.id from Box b" }, ["id"]);
    const BoxedTO = declareTO(
      { read: "select i.id from Item i" },
      { id: Index(0), box: Ref(() => BoxTO, { path: "i.box" }) },
    );
    let all: any[] = [];
    const statements = await db.statementsOf(async () => (all = await collect(db.toMan.createQuery(BoxedTO).stream())));
    expect(all.filter((to) => to.box.id === (to.id - 1) % 10)).toHaveLength(COUNT);
    expect(statements).toHaveLength(1 + Math.ceil(COUNT / 500));
  });
});
