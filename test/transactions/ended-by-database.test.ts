import { TOError, TOManager } from "toman";
import { type EntityManager, QueryFailedError } from "typeorm";
import { afterEach, beforeEach, describe, expect, it } from "vitest";
import { describeEachDatabase, errorOf, type TestDatabase } from "../support";
import { connectionId, cut } from "../support/connections";
import { Account, accounts, balance, balancesIn, byCode, fill, ignore, newAccount, undo } from "./accounts";

type Work = (toMan: TOManager, manager: EntityManager) => Promise<unknown>;

const beginners: [string, (db: TestDatabase, work: Work) => Promise<unknown>][] = [
  ["toman", (db, work) => db.toMan.transaction((tx) => work(tx, tx.entityManager))],
  ["TypeORM", (db, work) => db.ds.transaction((manager) => work(new TOManager(manager), manager))],
];

const insertSql = "insert into account (id, code, balance) values (9, 'a9', 0)";

/** Ways to insert account 9. */
const inserters: [string, Work][] = [
  ["insertTO", (toMan) => toMan.insertTO(newAccount(9))],
  ["TypeORM's save", (_, manager) => manager.save(Account, { id: 9, code: "a9", balance: 0 })],
  ["toman's savepoint", (toMan) => toMan.transaction((nested) => nested.insertTO(newAccount(9)))],
  ["TypeORM's savepoint", (_, manager) => manager.transaction((nested) => nested.query(insertSql))],
];

/** Runs `insert` so that the database rolls back a transaction that has written account 1. */
async function fatally(db: TestDatabase, insert: () => Promise<unknown>): Promise<unknown> {
  if (db.kind === "sqlite") return insert();
  const rival = db.ds.createQueryRunner();
  await rival.startTransaction();
  // The transaction that has written less is the victim, whichever of the two waits first.
  await rival.manager.insert(
    Account,
    Array.from({ length: 50 }, (_, i) => ({ id: 9 + i, code: `a${9 + i}`, balance: 0 })),
  );
  const waiting = rival.query("update account set balance = 7 where id = 1");
  try {
    return await insert();
  } finally {
    await waiting;
    await rival.rollbackTransaction();
    await rival.release();
  }
}

describeEachDatabase(
  "a transaction that the database rolls back",
  (kind) => (kind === "postgres" ? undefined : accounts()),
  (db) => {
    const code = db.kind === "sqlite" ? "SQLITE_CONSTRAINT_TRIGGER" : "ER_LOCK_DEADLOCK";
    beforeEach(async () => {
      await db.reset();
      if (db.kind === "sqlite") {
        await db.ds.query(
          "create trigger if not exists no_9 before insert on account when new.id = 9 begin select raise(rollback, 'no'); end",
        );
      }
    });
    afterEach(() => void (db.ds.subscribers.length = 0));

    describe.each(beginners)("begun by %s", (_, begin) => {
      it.each(inserters)("commits nothing after a caught failure in %s", async (_, insert) => {
        const outcome = begin(db, async (toMan, manager) => {
          await fill(toMan, 1);
          await fatally(db, () => insert(toMan, manager)).catch(ignore);
          await fill(toMan, 2).catch(ignore);
          await manager.update(Account, 3, { balance: 1 }).catch(ignore);
        });
        await expect(outcome).rejects.toMatchObject({ code });
        expect(await balancesIn(db)).toEqual([0, 0, 0, 0]);
        await begin(db, (toMan) => fill(toMan, 4));
        expect(await balancesIn(db)).toEqual([0, 0, 0, 1]);
      });

      it("holds back the statements that were waiting", async () => {
        const outcome = begin(db, async (toMan, manager) => {
          await fill(toMan, 1);
          await fatally(db, () =>
            Promise.allSettled([
              manager.query(insertSql),
              fill(toMan, 2),
              manager.query("update account set balance = 1 where id = 3"),
              toMan.insertTO(newAccount(5)),
            ]),
          );
        });
        await expect(outcome).rejects.toMatchObject({ code });
        expect(await balancesIn(db)).toEqual([0, 0, 0, 0]);
      });

      it("holds back a subscriber that hears of the failure", async () => {
        db.ds.subscribers.push({
          afterQuery: ({ success, query, manager }) =>
            success || query !== insertSql
              ? undefined
              : manager.update(Account, 2, { balance: 1 }).then(ignore, ignore),
        });
        const outcome = begin(db, async (toMan, manager) => {
          await fill(toMan, 1);
          await fatally(db, () => manager.query(insertSql)).catch(ignore);
        });
        await expect(outcome).rejects.toMatchObject({ code });
        expect(await balancesIn(db)).toEqual([0, 0, 0, 0]);
      });

      it("carries on after a failure that costs only its statement", async () => {
        await begin(db, async (toMan) => {
          await fill(toMan, 1);
          await errorOf(QueryFailedError, () => toMan.insertTO(newAccount(1)));
          await fill(toMan, 2);
        });
        expect(await balancesIn(db)).toEqual([1, 1, 0, 0]);
      });

      it.runIf(db.kind === "sqlite")("notices ON CONFLICT ROLLBACK", async () => {
        const outcome = begin(db, async (toMan, manager) => {
          await fill(toMan, 1);
          await manager.query("update or rollback account set code = 'same'").catch(ignore);
          await fill(toMan, 2).catch(ignore);
        });
        await errorOf(QueryFailedError, () => outcome);
        expect(await balancesIn(db)).toEqual([0, 0, 0, 0]);
      });

      it.runIf(db.kind === "mysql")("notices a row that changed since the snapshot", async ({ skip }) => {
        if ((await db.ds.query("show variables like 'innodb_snapshot_isolation'")).length === 0) skip();
        const outcome = begin(db, async (toMan, manager) => {
          await manager.query("set session innodb_snapshot_isolation = on");
          await fill(toMan, 1);
          await manager.find(Account);
          await db.ds.manager.update(Account, 2, { balance: 7 });
          await fill(toMan, 2).catch(ignore);
          await fill(toMan, 3).catch(ignore);
        });
        await expect(outcome).rejects.toMatchObject({ errno: 1020 });
        expect(await balancesIn(db)).toEqual([0, 7, 0, 0]);
      });

      it.runIf(db.kind === "mysql")("follows innodb_rollback_on_timeout", async () => {
        const [{ whole }] = await db.ds.query("select @@innodb_rollback_on_timeout as whole");
        const errno = await db.ds.transaction(async (rival) => {
          await rival.query("select id from account where id = 2 for update");
          return begin(db, async (toMan, manager) => {
            await manager.query("set session innodb_lock_wait_timeout = 1");
            await fill(toMan, 1);
            await fill(toMan, 2).catch(ignore);
            await fill(toMan, 3).catch(ignore);
          }).catch((error) => error.errno);
        });
        expect([errno, await balancesIn(db)]).toEqual(Number(whole) ? [1205, [0, 0, 0, 0]] : [undefined, [1, 0, 1, 0]]);
      });
    });

    it("is noticed where it ended before toman's first call", async () => {
      const outcome = db.ds.transaction(async (manager) => {
        await manager.update(Account, 1, { balance: 1 });
        await fatally(db, () => Promise.all([manager.query(insertSql), fill(new TOManager(manager), 2)]));
      });
      await expect(outcome).rejects.toMatchObject({ code });
      const later = db.ds.transaction(async (manager) => {
        await manager.update(Account, 1, { balance: 1 });
        await fatally(db, () => manager.query(insertSql)).catch(ignore);
        await fill(new TOManager(manager), 3);
      });
      expect((await errorOf(TOError, () => later)).message).toContain("has ended this transaction");
      expect(await balancesIn(db)).toEqual([0, 0, 0, 0]);
    });
  },
);

describeEachDatabase("a transaction", accounts(), (db) => {
  beforeEach(db.reset);

  it("that plain SQL rolls back takes no more writes", async () => {
    const outcome = db.toMan.transaction(async (tx) => {
      await fill(tx, 1);
      await tx.entityManager.query("rollback");
      await fill(tx, 2).catch(ignore);
    });
    await errorOf(TOError, () => outcome);
    expect(await balancesIn(db)).toEqual([0, 0, 0, 0]);
  });

  it.each(beginners)("begun by %s undoes the calls that were under way when it failed", async (_, begin) => {
    const calls: Promise<unknown>[] = [];
    const outcome = begin(db, (toMan) => {
      calls.push(toMan.updateTOs([balance(1, 1), byCode(2, 1)]), fill(toMan, 3), toMan.insertTO(newAccount(5)));
      return Promise.all([...calls, Promise.reject(undo)]);
    });
    await expect(outcome).rejects.toBe(undo);
    await Promise.allSettled(calls);
    await begin(db, (toMan) => fill(toMan, 4));
    expect(await balancesIn(db)).toEqual([0, 0, 0, 1]);
  });

  it.each([false, true])("undoes a save that was under way when it failed (nested: %s)", async (isNested) => {
    let save!: Promise<unknown>;
    const fail = () =>
      db.toMan.transaction((tx) => {
        save = tx.entityManager.save(Account, { id: 1, balance: 1 }).catch(ignore);
        throw undo;
      });
    const run = () =>
      expect(fail())
        .rejects.toBe(undo)
        .then(() => save);
    await (isNested ? db.toMan.transaction(run) : run());
    expect(await balancesIn(db)).toEqual([0, 0, 0, 0]);
  });

  it.runIf(db.kind === "postgres")("of TypeORM's rejects where its commit would roll back", async () => {
    const outcome = db.ds.transaction((manager) => new TOManager(manager).insertTO(newAccount(1)).catch(ignore));
    await errorOf(QueryFailedError, () => outcome);
  });
});

describeEachDatabase("a migration's transaction", accounts(), (db) => {
  it("takes writes after its DDL, which MySQL commits", async () => {
    await db.ds.transaction(async (manager) => {
      await manager.query("create table note (id int primary key)");
      await manager.query("alter table account add column extra int");
      await manager.query("create index by_extra on account (extra)");
      await fill(new TOManager(manager), 1);
      await manager.query("drop table note");
      await fill(new TOManager(manager), 2);
    });
    expect(await balancesIn(db)).toEqual([1, 1, 0, 0]);
  });
});

describeEachDatabase(
  "a lost connection",
  (kind) => (kind === "sqlite" ? undefined : accounts()),
  (db) => {
    afterEach(() => void (db.ds.subscribers.length = 0));
    const next: [string, Work][] = [
      ["the commit", async () => undefined],
      ["updateTO", (toMan) => fill(toMan, 2)],
      ["updateTOs", (toMan) => toMan.updateTOs([balance(2, 1), balance(3, 1)])],
      ["insertTO", (toMan) => toMan.insertTO(newAccount(9))],
    ];

    describe.each(beginners)("in a transaction begun by %s", (_, begin) => {
      it.each(next)("fails %s with a QueryFailedError", async (_, work) => {
        await errorOf(QueryFailedError, () =>
          begin(db, async (toMan, manager) => {
            await fill(toMan, 1);
            await cut(db, await connectionId(db, manager));
            await work(toMan, manager);
          }),
        );
        expect(await balancesIn(db)).toEqual([0, 0, 0, 0]);
      });

      it("is reported in place of a batch that missed", async () => {
        await errorOf(QueryFailedError, () =>
          begin(db, async (toMan, manager) => {
            const id = await connectionId(db, manager);
            db.ds.subscribers.push({
              beforeQuery: ({ query }) => (query.startsWith("ROLLBACK TO") ? cut(db, id) : undefined),
            });
            await toMan.updateTOs([balance(1, 1), balance(99, 1)]);
          }),
        );
      });
    });
  },
);
