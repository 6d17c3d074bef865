import { createRequire } from "node:module";
import { TransactionHost, Propagation as ClsPropagation } from "@nestjs-cls/transactional";
import { TransactionalAdapterTypeOrm } from "@nestjs-cls/transactional-adapter-typeorm";
import { TOError, TOManager } from "toman";
import type * as Transactional from "typeorm-transactional";
import { afterAll, beforeAll, beforeEach, expect, it } from "vitest";
import { describeEachDatabase, errorOf, type TestDatabase } from "../support";
import { typeormPackage } from "../support/typeorm-package";
import { Account, accounts, AccountTO, balancesIn, BalanceTO, fill, ignore, newAccount, undo } from "./accounts";

// The add-on must patch the TypeORM under test, and no alias reaches its require.
const load = createRequire(__filename);
load(typeormPackage);
load.cache[load.resolve("typeorm")] = load.cache[load.resolve(typeormPackage)];
const transactional: typeof Transactional = load("typeorm-transactional");

type Mode = "REQUIRED" | "MANDATORY" | "SUPPORTS" | "REQUIRES_NEW" | "NOT_SUPPORTED" | "NEVER" | "NESTED";

interface AddOn {
  toMan: TOManager;
  run<T>(work: () => Promise<T>, mode?: Mode): Promise<T>;
}

function typeormTransactional({ ds, toMan }: TestDatabase, patch = true): AddOn {
  const { Propagation, StorageDriver } = transactional;
  transactional.initializeTransactionalContext({ storageDriver: StorageDriver.ASYNC_LOCAL_STORAGE });
  transactional.addTransactionalDataSource({ dataSource: ds, patch });
  return {
    toMan,
    run: (work, mode = "REQUIRED") => transactional.runInTransaction(work, { propagation: Propagation[mode] }),
  };
}

function unpatchedTypeormTransactional(db: TestDatabase): AddOn {
  const { run } = typeormTransactional(db, false);
  const repository = db.ds.getRepository(Account);
  return { run, toMan: new TOManager(db.ds, { entityManager: () => repository.manager }) };
}

function nestjsCls({ ds }: TestDatabase): AddOn {
  const adapter = new TransactionalAdapterTypeOrm({ dataSourceToken: "ds" });
  const txHost = new TransactionHost<TransactionalAdapterTypeOrm>({
    ...adapter.optionsFactory(ds),
    connectionName: undefined,
    enableTransactionProxy: false,
    defaultTxOptions: {},
    extraProviderTokens: [],
  });
  return {
    toMan: new TOManager(ds, { entityManager: () => txHost.tx }),
    run: (work, mode = "REQUIRED") => txHost.withTransaction(mode as ClsPropagation, work),
  };
}

for (const install of [nestjsCls, typeormTransactional, unpatchedTypeormTransactional]) {
  describeEachDatabase(install.name, accounts(), (db) => {
    let toMan: TOManager;
    let run: AddOn["run"];
    beforeAll(() => void ({ toMan, run } = install(db)));
    afterAll(() => void transactional.deleteDataSourceByName("default"));
    beforeEach(db.reset);
    const hasPool = db.kind !== "sqlite";
    const failing = (work: () => Promise<unknown>) => () => work().then(() => Promise.reject(undo));
    const undone = (work: () => Promise<unknown>, mode?: Mode) => expect(run(failing(work), mode)).rejects.toBe(undo);

    it("is joined by reads and writes, and left afterwards", async () => {
      await undone(async () => {
        await fill(toMan, 1);
        await toMan.insertTO(newAccount(5));
        await toMan.entityManager.update(Account, 2, { balance: 1 });
        const filled = toMan.createQuery(BalanceTO, "a.balance = 1");
        expect(await filled.getCount()).toBe(2);
        expect(await filled.toQueryBuilder().getRawMany()).toHaveLength(2);
      });
      await run(() => fill(toMan, 3));
      await fill(toMan, 4);
      expect(await balancesIn(db)).toEqual([0, 0, 1, 1]);
    });

    it("puts a TO's version back on a rollback", async () => {
      const account = await toMan.findTOOrFail(AccountTO, 1);
      await undone(() => toMan.updateTO(account));
      expect(account.version).toBe(1);
      await run(() => toMan.updateTO(account));
      await undone(() => fill(toMan, 2));
      expect(account.version).toBe(2);
    });

    it.each(["REQUIRED", "MANDATORY", "SUPPORTS"] as const)("stays in the transaction under %s", async (mode) => {
      await undone(() => run(() => fill(toMan, 1), mode));
      expect(await balancesIn(db)).toEqual([0, 0, 0, 0]);
    });

    it.each(["NEVER", "SUPPORTS", "NOT_SUPPORTED"] as const)("writes at once under %s alone", async (mode) => {
      await undone(() => fill(toMan, 1), mode);
      expect(await balancesIn(db)).toEqual([1, 0, 0, 0]);
    });

    it.runIf(hasPool).each(["REQUIRES_NEW", "NOT_SUPPORTED"] as const)("steps out under %s", async (mode) => {
      await undone(async () => {
        await run(() => fill(toMan, 1), mode);
        await toMan.transaction(async (tx) => {
          await run(() => Promise.all([fill(toMan, 2), fill(tx, 3)]), mode);
          await fill(toMan, 4);
        });
      });
      expect(await balancesIn(db)).toEqual([1, 1, 0, 0]);
    });

    it("undoes only the inner part under NESTED", async () => {
      const [kept, lost] = await toMan.findTOs(AccountTO, [1, 2]);
      await run(async () => {
        await toMan.updateTO(Object.assign(kept!, { balance: 1 }));
        await undone(() => toMan.updateTO(Object.assign(lost!, { balance: 1 })), "NESTED");
      });
      expect([await balancesIn(db), kept!.version, lost!.version]).toEqual([[1, 0, 0, 0], 2, 1]);
    });

    it("has toMan.transaction as a savepoint", async () => {
      await undone(() => toMan.transaction(() => fill(toMan, 1)));
      await run(async () => {
        await toMan.transaction(failing(() => run(() => fill(toMan, 2)))).catch(ignore);
        await toMan.transaction(() => fill(toMan, 3));
      });
      expect(await balancesIn(db)).toEqual([0, 0, 1, 0]);
    });

    it("is followed inside toMan.transaction", async () => {
      await toMan.transaction(async () => {
        await fill(toMan, 1);
        await undone(() => fill(toMan, 2));
        await run(() => fill(toMan, 3));
        await fill(toMan, 4);
      });
      expect(await balancesIn(db)).toEqual([1, 0, 1, 1]);
    });

    it("leaves toMan.transaction whole outside its own transactions", async () => {
      await expect(toMan.transaction(failing(() => fill(toMan, 1)))).rejects.toBe(undo);
      expect(await balancesIn(db)).toEqual([0, 0, 0, 0]);
    });

    it.runIf(hasPool)("keeps concurrent transactions apart", async () => {
      await Promise.all([1, 2, 3, 4].map((id) => (id % 2 ? undone : run)(() => fill(toMan, id))));
      expect(await balancesIn(db)).toEqual([0, 1, 0, 1]);
    });
  });
}

describeEachDatabase("the entityManager option", accounts(), (db) => {
  it("is a function that gives an EntityManager", async () => {
    await errorOf(TOError, () => new TOManager(db.ds, { entityManager: db.ds.manager as any }));
    for (const wrong of [db.ds, Promise.resolve(db.ds.manager), "tx"])
      await errorOf(TOError, () => fill(new TOManager(db.ds, { entityManager: () => wrong as any }), 1));
  });
});
