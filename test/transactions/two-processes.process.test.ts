import { spawn } from "node:child_process";
import { once } from "node:events";
import { TOManager } from "toman";
import { DataSource, type DataSourceOptions } from "typeorm";
import { beforeEach, expect, it } from "vitest";
import { describeEachDatabase } from "../support";
import { accounts, balancesIn, BalanceTO, byCode } from "./accounts";

const RIVAL = `
  const db = require("better-sqlite3")(process.argv[1]);
  db.exec("begin immediate; update account set balance = 7 where id = 4");
  console.log("locked");
  setTimeout(() => db.exec("commit"), 200);`;

for (const enableWAL of [false, true]) {
  describeEachDatabase(
    `with another process writing (WAL: ${enableWAL})`,
    (kind) => (kind === "sqlite" ? accounts(0, { enableWAL }) : undefined),
    (db) => {
      beforeEach(db.reset);

      it.each<[string, () => Promise<unknown>]>([
        ["a write that reads first", () => db.toMan.updateTO(byCode(1, 1))],
        [
          "such a write in TypeORM's transaction",
          () => db.ds.transaction((em) => new TOManager(em).updateTO(byCode(1, 1))),
        ],
        [
          "a transaction that reads first",
          () =>
            db.toMan.transaction(async (tx) => {
              await tx.updateTO(Object.assign(await tx.findTOOrFail(BalanceTO, 1), { balance: 1 }));
            }),
        ],
      ])("%s waits", async (_, write) => {
        const rival = spawn(process.execPath, ["-e", RIVAL, db.ds.options.database as string]);
        const ended = once(rival, "exit");
        await once(rival.stdout, "data");
        await write().finally(() => ended);
        expect(await balancesIn(db)).toEqual([1, 0, 0, 7]);
      });

      it("a read-only connection can still begin a transaction", async () => {
        const reader = await new DataSource({ ...db.ds.options, readonly: true } as DataSourceOptions).initialize();
        const found = new TOManager(reader).transaction((tx) => tx.findTO(BalanceTO, 1));
        expect(await found.finally(() => reader.destroy())).toEqual({ id: 1, balance: 0 });
      });
    },
  );
}
