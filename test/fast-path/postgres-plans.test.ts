import { createRequire } from "node:module";
import { TOManager } from "toman";
import { QueryFailedError } from "typeorm";
import { beforeEach, expect, test } from "vitest";
import { declareTO, describeEachDatabase } from "../support";
import { ItemTO, numberedRows } from "../support/numbered-rows";

const clients = {
  pg: {},
  "pg in pipeline mode": { extra: { pipeline: true } },
  "pg 8.11": { driver: createRequire(import.meta.url)("pg-8.11") },
};

for (const [client, options] of Object.entries(clients)) {
  const setup = numberedRows(10, { poolSize: 1, ...options });
  describeEachDatabase(
    `prepared statements on ${client}`,
    (kind) => (kind === "postgres" ? setup : undefined),
    (db) => {
      beforeEach(async () => {
        await db.ds.query("alter table item alter hits type integer");
        await db.reset();
      });
      const plans = async (like: string) =>
        db.ds.query(
          "select generic_plans::int as generic, custom_plans::int as custom from pg_prepared_statements where statement like $1",
          [like],
        );
      const hit = async (toMan: TOManager, id: number) => {
        const item = await toMan.findTOOrFail(ItemTO, id);
        item.hits++;
        await toMan.updateTO(item);
        return item.hits;
      };

      test("serve a transaction, whose writes take no subtransaction's id", async () => {
        await db.toMan.transaction(async (tx) => {
          for (let id = 1; id <= 8; id++) await hit(tx, id);
          const writers = await tx.entityManager.query("select distinct xmin::text from item where id <= 8");
          expect(writers).toHaveLength(1);
        });
        const [{ generic, custom }] = await plans("UPDATE%");
        expect(generic + custom).toBe(8);
      });

      test.each(["alter table item alter hits type bigint", "deallocate all"])(
        "survive `%s` between a transaction's calls, and keep its earlier writes",
        async (sql) => {
          await db.toMan.transaction(async (tx) => {
            await hit(tx, 1);
            await hit(tx, 1);
            await tx.entityManager.query(sql);
            expect(await tx.transaction((inner) => hit(inner, 1))).toBe(3);
          });
          expect((await db.toMan.findTOOrFail(ItemTO, 1)).hits).toBe(3);
        },
      );

      test("leave a real failure to abort its savepoint or transaction", async () => {
        const clash = async (tx: TOManager) =>
          tx.updateTO(Object.assign(await tx.findTOOrFail(ItemTO, 2), { label: "item 1" }));
        await db.toMan.transaction(async (tx) => {
          await hit(tx, 1);
          await expect(tx.transaction(clash)).rejects.toThrow(QueryFailedError);
          await hit(tx, 1);
        });
        const swallowing = db.toMan.transaction(async (tx) => {
          await hit(tx, 1);
          await clash(tx).catch(() => undefined);
        });
        await expect(swallowing).rejects.toThrow(/aborted/);
        expect((await db.toMan.findTOOrFail(ItemTO, 1)).hits).toBe(2);
      });

      test("begin a transaction whoever runs its first statement, also a stale one", async () => {
        const update = "update item set hits = 7 where id = 1";
        const firsts = [
          (tx: TOManager) => hit(tx, 1),
          (tx: TOManager) => tx.entityManager.query(update),
          (tx: TOManager) => (tx.entityManager.queryRunner as any).databaseConnection.query(update),
          (tx: TOManager) => Promise.all([tx.entityManager.query(update), hit(tx, 1)]),
          (tx: TOManager) => tx.transaction((inner) => hit(inner, 1)),
          async (tx: TOManager) => {
            for await (const item of tx.createQuery(ItemTO).stream())
              await tx.updateTO(Object.assign(item, { hits: 7 }));
          },
        ];
        for (const first of [...firsts, firsts[0]!]) {
          const work = db.toMan.transaction(async (tx) => {
            await first(tx);
            expect((await tx.findTOOrFail(ItemTO, 1)).hits).toBeGreaterThan(0);
            throw new Error("undo");
          });
          await expect(work).rejects.toThrow("undo");
          expect((await db.toMan.findTOOrFail(ItemTO, 1)).hits).toBe(0);
          await db.ds.query("deallocate all");
        }
      });

      test.each(["TypeORM", "plain SQL"])(
        "fail none of the statements around a stale one, in a transaction that %s began",
        async (owner) => {
          await db.toMan.transaction((tx) => hit(tx, 3));
          const runner = db.ds.createQueryRunner();
          const toMan = new TOManager(runner.manager);
          const add = () => runner.query("update item set hits = hits + 1 where id = 2");
          try {
            await hit(toMan, 1);
            await runner.query("deallocate all");
            await (owner === "TypeORM" ? runner.startTransaction() : runner.query("begin"));
            await Promise.all([add(), hit(toMan, 1), add()]);
            await (owner === "TypeORM" ? runner.commitTransaction() : runner.query("commit"));
          } finally {
            await runner.query("rollback");
            await runner.release();
          }
          expect(await db.toMan.findTOs(ItemTO, [1, 2])).toMatchObject([{ hits: 2 }, { hits: 2 }]);
        },
      );

      test("keep a transaction's isolation level, and its concurrent calls, past a stale first one", async () => {
        await hit(db.toMan, 1);
        await db.ds.query("deallocate all");
        const work = (tx: TOManager) =>
          Promise.all([hit(tx, 1), hit(tx, 2), tx.entityManager.query("show transaction_isolation")]);
        const results = await db.toMan.transaction(work, { isolation: "SERIALIZABLE" });
        expect(results).toEqual([2, 1, [{ transaction_isolation: "serializable" }]]);
      });

      test("leave a timeout to abort only its savepoint", async () => {
        const SleepyTO = declareTO(
          { id: "i.id = :id", read: "select i.id from Item i where function('pg_sleep', :seconds * 1.0) is not null" },
          ["id"],
        );
        await db.toMan.transaction(async (tx) => {
          await hit(tx, 1);
          await tx.findTO(SleepyTO, 1, { seconds: 0 });
          const late = tx.transaction(async (inner) => {
            await inner.entityManager.query("set local statement_timeout = 200");
            await inner.findTO(SleepyTO, 1, { seconds: 60 });
          });
          await expect(late).rejects.toThrow(/timeout/);
          expect(await hit(tx, 1)).toBe(2);
        });
      });

      test("never settle on a generic plan for a slow query", async () => {
        const SlowTO = declareTO(
          { read: "select i.id from Item i where i.hits = :hits and function('pg_sleep', 0.0003) is not null" },
          ["id"],
        );
        for (let run = 0; run < 12; run++) {
          expect(await db.toMan.createQuery(SlowTO, null, { hits: 0 }).getCount()).toBe(10);
          expect(await plans("%hits%pg_sleep%")).toEqual([{ generic: 0, custom: (run % 5) + 1 }]);
        }
      });
    },
  );
}
