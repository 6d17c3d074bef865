import fc from "fast-check";
import { TOManager } from "toman";
import { type EntityManager, QueryFailedError } from "typeorm";
import { expect, it } from "vitest";
import { declareTO, describeEachDatabase } from "../support";
import { connectionId, cut } from "../support/connections";
import { testSeed } from "../support/seed";
import { Account, accounts, balancesIn, ignore } from "./accounts";

const OPENING_BALANCE = 1000;
const TELLERS = 6;
const OVERDRAWN = -1_000_000;

const EntryTO = declareTO(
  {
    id: "a.id = :id",
    read: "select a.id, 0 from Account a",
    write: "update Account a set a.balance = a.balance + :amount",
  },
  ["id", "amount"],
);
const entry = (id: number, amount: number) => Object.assign(new EntryTO(), { id, amount });

const posters = [
  (toMan, _, id, amount) => toMan.updateTO(entry(id, amount)),
  (toMan, _, id, amount) => toMan.transaction((nested) => nested.updateTO(entry(id, amount))),
  (_, manager, id, amount) => manager.increment(Account, { id }, "balance", amount),
] satisfies ((toMan: TOManager, manager: EntityManager, id: number, amount: number) => Promise<unknown>)[];

const transfers = fc.sample(
  fc.record({
    ids: fc.shuffledSubarray([1, 2, 3, 4], { minLength: 2, maxLength: 2 }),
    amount: fc.integer({ min: 1, max: 50 }),
    post: fc.constantFrom(...posters),
    isTypeorms: fc.boolean(),
    isAtOnce: fc.boolean(),
  }),
  { seed: testSeed(1), numRuns: 90 },
);

describeEachDatabase("a bank", accounts(OPENING_BALANCE), (db) => {
  it("books each transfer wholly or not at all, through deadlocks and cut connections", async () => {
    const hasPool = db.kind !== "sqlite";
    if (!hasPool) {
      await db.ds.query(
        `create trigger overdrawn before update on account when new.balance < ${OVERDRAWN / 2} begin select raise(rollback, 'overdrawn'); end`,
      );
    }
    if (db.kind === "postgres") {
      await db.ds.query(`alter database ${db.ds.driver.database} set deadlock_timeout = 10`);
      await db.ds.query("set deadlock_timeout = 10");
    }
    const expected = [1, 2, 3, 4].map(() => OPENING_BALANCE);
    const failures: any[] = [];
    const queue = transfers.entries();

    async function teller() {
      for (const [i, { ids, amount, post, isTypeorms, isAtOnce }] of queue) {
        const [from, to] = ids as [number, number];
        const work = async (toMan: TOManager, manager: EntityManager) => {
          await toMan.createQuery(EntryTO).getCount();
          // A careless teller, who swallows every error.
          const debit = post(toMan, manager, from, -amount).catch(swallow);
          if (!isAtOnce) await debit;
          if (i % 10 === 9) {
            await debit;
            await (hasPool
              ? cut(db, await connectionId(db, manager))
              : post(toMan, manager, to, OVERDRAWN).catch(ignore));
          }
          await Promise.all([debit, post(toMan, manager, to, amount).catch(swallow)]);
          if (missed) throw missed;
        };
        // On PostgreSQL a savepoint survives its deadlock, so that error is the teller's to act on.
        let missed: Error | undefined;
        const swallow = (error: Error) => void (db.kind === "postgres" && post === posters[1] && (missed = error));
        try {
          await (isTypeorms && hasPool
            ? db.ds.transaction((manager) => work(new TOManager(manager), manager))
            : db.toMan.transaction((tx) => work(tx, tx.entityManager)));
          expected[from - 1]! -= amount;
          expected[to - 1]! += amount;
        } catch (error) {
          failures.push(error);
        }
      }
    }
    await Promise.all(Array.from({ length: TELLERS }, teller));

    expect(await balancesIn(db)).toEqual(expected);
    expect(failures.filter((error) => !(error instanceof QueryFailedError))).toEqual([]);
    // Every tenth was cut, and any more met a deadlock.
    expect(failures.length).toBeGreaterThanOrEqual(transfers.length / 10 + (hasPool ? 1 : 0));
    expect(failures.length).toBeLessThan(transfers.length);
  });
});
