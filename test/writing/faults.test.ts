import { setTimeout as sleep } from "node:timers/promises";
import { Index, Ref, TOConflictError, TOError, TOManager } from "toman";
import { QueryFailedError } from "typeorm";
import { beforeEach, expect, it } from "vitest";
import { declareTO, describeEachDatabase, errorOf, type TestDatabase } from "../support";
import { connectionId, cut } from "../support/connections";
import { ItemTO, numberedRows } from "../support/numbered-rows";

const CounterTO = declareTO(
  { id: "i.id = :id", read: "select i.id, i.hits from Item i", write: "update Item i set i.hits = :hits" },
  ["id", "hits"],
);
const counter = (id: number, hits: number) => Object.assign(new CounterTO(), { id, hits });
const times = (count: number, work: (i: number) => Promise<unknown>) =>
  Promise.all(Array.from({ length: count }, (_, i) => work(i)));
const hitsIn = async (db: TestDatabase) =>
  (await db.toMan.createQuery(CounterTO).sort("id").getResults()).map((to) => to.hits);

describeEachDatabase("concurrent writers", numberedRows(3), (db) => {
  beforeEach(db.reset);

  it("lose no increment under a version", async () => {
    await times(50, async () => {
      for (let done = false; !done;) {
        const item = await db.toMan.findTOOrFail(ItemTO, 1);
        item.hits++;
        done = await db.toMan.updateTO(item).then(
          () => true,
          (error) => (error instanceof TOConflictError ? false : Promise.reject(error)),
        );
      }
    });
    expect(await hitsIn(db)).toEqual([50, 0, 0]);
  });

  it("lose no increment under a row lock", async () => {
    await times(50, () =>
      db.toMan.transaction(async () => {
        const { hits } = await db.toMan.findTOOrFail(CounterTO, 1, undefined, { lock: "pessimistic_write" });
        await db.toMan.updateTO(counter(1, hits + 1));
      }),
    );
    expect(await hitsIn(db)).toEqual([50, 0, 0]);
    await errorOf(TOError, () => db.toMan.findTO(CounterTO, 1, undefined, { lock: "pessimistic_read" }));
  });

  it("lose no increment in an expression, whatever finds the row", async () => {
    const BumpTO = declareTO(
      { id: "i.box.id = :box", read: "select i.box.id from Item i", write: "update Item i set i.hits = i.hits + 1" },
      ["box"],
    );
    await times(50, () => db.toMan.updateTO(Object.assign(new BumpTO(), { box: 1 })));
    expect(await hitsIn(db)).toEqual([0, 50, 0]);
  });

  it("keep savepoints that overlap apart", async () => {
    await db.toMan.transaction((tx) =>
      Promise.allSettled([
        tx.transaction(async () => {
          await tx.updateTO(counter(1, 1));
          await sleep(20);
          throw new Error("undo");
        }),
        tx.updateTO(counter(2, 2)),
        tx.transaction(() => db.toMan.updateTO(counter(3, 3))),
      ]),
    );
    expect(await hitsIn(db)).toEqual([0, 2, 3]);
  });

  it("see the isolation level that they ask for", async () => {
    const statements = await db.statementsOf(() =>
      db.toMan.transaction(() => hitsIn(db), { isolation: "SERIALIZABLE" }),
    );
    expect(statements.map(({ sql }) => sql).join()).toMatch(/LEVEL SERIALIZABLE|read_uncommitted = false/);
    await errorOf(TOError, () => db.toMan.transaction(() => 1, { isolationLevel: "SERIALIZABLE" } as object));
  });

  it("never commit half of a transaction over a caught failure", async () => {
    const outcome = db.toMan.transaction(async (tx) => {
      await tx.updateTO(counter(1, 1));
      await tx.entityManager.query("select * from no_such_table").catch(() => undefined);
    });
    // PostgreSQL cannot commit after a failure, and would roll back with no word.
    const committed = await outcome.then(
      () => true,
      () => false,
    );
    expect([committed, await hitsIn(db)]).toEqual(db.kind === "postgres" ? [false, [0, 0, 0]] : [true, [1, 0, 0]]);
  });

  it("resolve a deadlock with one whole winner", async () => {
    const cross = (first: number, second: number) =>
      db.toMan.transaction(async (tx) => {
        await tx.updateTO(counter(first, first));
        await sleep(100);
        await tx.updateTO(counter(second, first)).catch(() => undefined);
        await tx.updateTO(counter(3, first));
      });
    await Promise.allSettled([cross(1, 2), cross(2, 1)]);
    expect([
      [1, 1, 1],
      [2, 2, 2],
    ]).toContainEqual(await hitsIn(db));
  });
});

describeEachDatabase("a pool of one connection", numberedRows(3, { poolSize: 1 }), (db) => {
  beforeEach(db.reset);

  it("serves concurrent calls with refs", async () => {
    const BoxTO = declareTO({ read: "select b.id from Box b" }, ["id"]);
    const BoxedTO = declareTO(
      { id: "i.id = :id", read: "select i.id from Item i" },
      { id: Index(0), box: Ref(() => BoxTO, { path: "i.box" }) },
    );
    expect(await times(3, (i) => db.toMan.findTO(BoxedTO, i + 1))).toEqual(
      [1, 2, 3].map((id) => ({ id, box: { id: id - 1 } })),
    );
  });

  it("is free after a thousand mixed failures", async () => {
    const { toMan } = db;
    const stale = Object.assign(await toMan.findTOOrFail(ItemTO, 1), { version: 9 });
    const clash = Object.assign(await toMan.findTOOrFail(ItemTO, 1), { label: "item 2" });
    const Throwing = declareTO(
      { id: "i.id = :id", read: "select i.id from Item i" },
      { id: Index(0, { transformer: { from: () => expect.unreachable(), to: (id) => id } }) },
    );
    const failures = [
      () => toMan.findTOOrFail(ItemTO, 99),
      () => toMan.findTO(Throwing, 1),
      () => toMan.createQuery(Throwing).stream().next(),
      () => toMan.createQuery(ItemTO, "function('no_such') = 1").getResults(),
      () => toMan.createQuery(ItemTO).getSingleResult(),
      () => toMan.updateTO(stale),
      () => toMan.updateTOs([counter(2, 1), clash]),
      () => toMan.insertTO(clash),
      () => toMan.transaction((tx) => tx.updateTO(counter(2, 1)).then(() => tx.transaction(() => tx.updateTO(clash)))),
      () => toMan.transaction(() => 1, { isolation: "CHAOS" as any }),
    ];
    const outcomes = await Promise.allSettled(Array.from({ length: 1000 }, (_, i) => failures[i % failures.length]!()));
    expect(outcomes.filter(({ status }) => status === "rejected")).toHaveLength(1000);
    expect(await toMan.transaction(() => hitsIn(db))).toEqual([0, 0, 0]);
  });

  it("keeps work that outlives its transaction off that transaction's connection", async () => {
    let late!: Promise<PromiseSettledResult<unknown>[]>;
    const leaveBehind = (tx: TOManager) => {
      late = sleep(20).then(() =>
        Promise.allSettled([tx.findTO(CounterTO, 1), db.toMan.findTO(CounterTO, 1), db.toMan.updateTO(counter(2, 2))]),
      );
      void tx.updateTO(counter(1, 1));
    };
    const statuses = async () => (await late).map(({ status }) => status);

    await expect(db.toMan.transaction((tx) => (leaveBehind(tx), Promise.reject(new Error("undo"))))).rejects.toThrow(
      "undo",
    );
    expect([await statuses(), await hitsIn(db)]).toEqual([
      ["rejected", "fulfilled", "rejected"],
      [0, 0, 0],
    ]);
    await db.toMan.transaction(leaveBehind);
    expect([await statuses(), await hitsIn(db)]).toEqual([
      ["rejected", "fulfilled", "fulfilled"],
      [1, 2, 0],
    ]);
  });

  it("makes a call from outside wait for a transaction that TypeORM began", async () => {
    const undone = db.ds.transaction(async (manager) => {
      await new TOManager(manager).updateTO(counter(1, 1));
      await sleep(50);
      throw new Error("undo");
    });
    await Promise.allSettled([undone, sleep(10).then(() => db.toMan.updateTO(counter(2, 2)))]);
    expect(await hitsIn(db)).toEqual([0, 2, 0]);
  });
});

describeEachDatabase(
  "a killed connection",
  (kind) => (kind === "sqlite" ? undefined : numberedRows(12_000, { poolSize: 1 })),
  (db) => {
    it("in mid-batch leaves no partial write, and a working pool", async () => {
      const id = await connectionId(db, db.ds);
      const items = (await db.toMan.createQuery(ItemTO).getResults()).map((item) => Object.assign(item, { hits: 1 }));
      let updates = 0;
      db.ds.subscribers.push({
        beforeQuery: ({ query }) => (query.startsWith("UPDATE") && ++updates === 2 ? cut(db, id) : undefined),
      });
      await errorOf(QueryFailedError, () => db.toMan.updateTOs(items));
      db.ds.subscribers.length = 0;
      expect(await db.toMan.createQuery(ItemTO).filter({ hits: 1 }).getCount()).toBe(0);
      await db.toMan.updateTOs(items);
      expect(await db.toMan.createQuery(ItemTO).filter({ hits: 1, version: 2 }).getCount()).toBe(12_000);
    });

    it("in mid-statement fails that call alone", async () => {
      const id = await connectionId(db, db.ds);
      const nap =
        db.kind === "postgres" ? "cast(function('pg_sleep', 30) as string) = ''" : "function('sleep', 30) = 0";
      const running = errorOf(QueryFailedError, () =>
        db.toMan.createQuery(ItemTO, `i.id = 1 and ${nap}`).stream().next(),
      );
      const next = sleep(20).then(() => db.toMan.findTO(CounterTO, 1));
      await sleep(100).then(() => cut(db, id));
      await running;
      expect((await next)!.id).toBe(1);
    });
  },
);
