import { TOManager } from "toman";
import { afterAll, beforeAll, expect, test } from "vitest";
import { describeEachDatabase, TestDatabase } from "../support";
import { editable, make, tenantModel } from "./model";

const LabelTO = editable("Label", ["name", "tenantId"]);

/** Enough calls for their statements to be prepared. */
async function renamed(toMan: TOManager, suffix: string): Promise<string> {
  for (let i = 0; i < 3; i++) {
    const to = await toMan.findTOOrFail(LabelTO, 1);
    to.name += suffix;
    await toMan.updateTO(to);
  }
  await toMan.insertTO(make(LabelTO, { id: 5, name: suffix, tenantId: 1 }));
  await toMan.deleteTO(make(LabelTO, { id: 5 }));
  return (await toMan.findTOOrFail(LabelTO, 1)).name;
}

describeEachDatabase(
  "a schema or a database for each tenant",
  (kind) => ({ ...tenantModel, options: kind === "sqlite" ? {} : { poolSize: 1 } }),
  (db) => {
    const other = new TestDatabase(db.kind, tenantModel);
    beforeAll(async () => void (await other.open()));
    afterAll(() => other.close());

    test("a DataSource for each", async () => {
      expect([await renamed(db.toMan, "a"), await renamed(other.toMan, "b")]).toEqual(["dueaaa", "duebbb"]);
      await Promise.all([db.reset(), other.reset()]);
    });

    test.runIf(db.kind === "postgres")("one pool, and a search path", async () => {
      await db.ds.query(`create schema b; create table b.label (like label including all);
      create table b.invoice_labels_label (like invoice_labels_label); insert into b.label values (1, 1, 'b')`);
      const inSchema = () =>
        db.toMan.transaction(async (tx) => {
          await tx.entityManager.query("select set_config('search_path', $1, true)", ["b"]);
          return renamed(tx, "b");
        });
      expect([await renamed(db.toMan, "a"), await inSchema(), await renamed(db.toMan, "c")]).toEqual([
        "dueaaa",
        "bbbb",
        "dueaaaccc",
      ]);
    });

    test.runIf(db.kind === "mysql")("one pool, and USE", async () => {
      async function inOther() {
        const runner = db.ds.createQueryRunner();
        try {
          await runner.query(`USE ${other.ds.driver.database}`);
          return await renamed(new TOManager(runner.manager), "b");
        } finally {
          await runner.query(`USE ${db.ds.driver.database}`);
          await runner.release();
        }
      }
      expect([await renamed(db.toMan, "a"), await inOther(), await renamed(db.toMan, "c")]).toEqual([
        "dueaaa",
        "duebbb",
        "dueaaaccc",
      ]);
    });
  },
);
