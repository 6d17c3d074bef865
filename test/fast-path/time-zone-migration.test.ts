import { afterAll, expect, it, vi } from "vitest";
import { declareTO, describeEachDatabase } from "../support";
import { ItemTO, numberedRows } from "../support/numbered-rows";

// An offset that is dropped shows only where the process and the server are in different zones.
vi.stubEnv("TZ", "Asia/Kathmandu");
afterAll(() => vi.unstubAllEnvs());

const IdTO = declareTO({ read: "select i.id from Item i" }, ["id"]);

describeEachDatabase(
  "a column that gains a time zone",
  (kind) => (kind === "postgres" ? numberedRows(3, { poolSize: 1 }) : undefined),
  (db) => {
    async function writeAndFind(madeAt: Date): Promise<void> {
      const items = await db.toMan.createQuery(ItemTO).getResults();
      for (const item of items) item.madeAt = madeAt;
      await db.toMan.updateTO(items[0]!);
      await db.toMan.updateTOs(items.slice(1));
      expect(await db.ds.query('select distinct "madeAt" from item')).toEqual([{ madeAt }]);
      for (const where of ["i.madeAt = :madeAt", "i.madeAt in (:...dates)"]) {
        const params = where.includes("dates") ? { dates: [madeAt] } : { madeAt };
        expect(await db.toMan.createQuery(IdTO, where, params).getResults()).toHaveLength(3);
      }
    }

    it("is written and compared with the same instant", async () => {
      await writeAndFind(new Date("2024-01-01T00:00:00Z"));
      await db.ds.query('alter table item alter "madeAt" type timestamptz');
      await writeAndFind(new Date("2024-02-02T00:00:00Z"));
    });
  },
);
