import { createRequire } from "node:module";
import { TOManager } from "toman";
import { beforeEach, expect, it } from "vitest";
import { describeEachDatabase, type TestDatabase } from "../support";
import { accounts, balance, balancesIn, BalanceTO, byCode, fill, ignore, undo } from "./accounts";

function suite(db: TestDatabase): void {
  beforeEach(db.reset);

  async function onRunner(statements: [string, string], work: (toMan: TOManager) => Promise<unknown>) {
    const runner = db.ds.createQueryRunner();
    await runner.query(statements[0]);
    await work(new TOManager(runner.manager)).finally(() =>
      runner.query(statements[1]).finally(() => runner.release()),
    );
  }

  async function streamed(toMan: TOManager): Promise<number[]> {
    const balances: number[] = [];
    for await (const to of toMan.createQuery(BalanceTO).sort("id").stream()) balances.push(to.balance);
    return balances;
  }

  it("is not committed by a stream", async () => {
    await onRunner(["begin", "rollback"], async (toMan) => {
      await fill(toMan, 1);
      expect(await streamed(toMan)).toEqual([1, 0, 0, 0]);
    });
    await onRunner(["select 1", "select 1"], async (toMan) => expect(await streamed(toMan)).toEqual([0, 0, 0, 0]));
  });

  it.each([
    ["rollback", [0, 0, 0, 0]],
    ["commit", [1, 1, 1, 0]],
  ])("holds toman's transactions as savepoints until its %s", async (end, expected) => {
    await onRunner(["begin", end], async (toMan) => {
      await toMan.updateTOs([balance(1, 1), balance(2, 1)]);
      await toMan.updateTO(byCode(3, 1));
      await toMan.transaction((tx) => fill(tx, 4).then(() => Promise.reject(undo))).catch(ignore);
    });
    expect(await balancesIn(db)).toEqual(expected);
  });
}

describeEachDatabase("a transaction that plain SQL began", accounts(), suite);

describeEachDatabase(
  "on pg 8.11, a transaction that plain SQL began",
  (kind) => (kind === "postgres" ? accounts(0, { driver: createRequire(__filename)("pg-8.11") }) : undefined),
  suite,
);
