import { TOManager } from "toman";
import { DataSource } from "typeorm";
import { expect, it } from "vitest";
import { describeEachDatabase, TestDatabase } from "../support";
import { ItemTO, numberedRows } from "../support/numbered-rows";

// Two unrelated databases stand for a primary and its replica, so each answer tells where it came from.
describeEachDatabase(
  "with replication",
  (kind) => (kind === "sqlite" ? undefined : numberedRows(2)),
  (primary) => {
    it("reads go to a replica, and writes and transactions to the primary", async ({ onTestFinished }) => {
      const replica = await new TestDatabase(primary.kind, numberedRows(1)).open();
      const [master, slave] = [primary, replica].map(({ ds }) => ({ url: (ds.options as any).url }));
      const { type, entities } = primary.ds.options;
      const ds = await new DataSource({ type, entities, replication: { master, slaves: [slave] } } as any).initialize();
      onTestFinished(() => ds.destroy().then(() => replica.close()));
      const toMan = new TOManager(ds);
      const query = toMan.createQuery(ItemTO);

      expect([
        await query.getCount(),
        await toMan.findTO(ItemTO, 2),
        (await query.getPage({ size: 9 })).items.length,
      ]).toEqual([1, null, 1]);
      expect(await toMan.transaction(() => query.getCount())).toBe(2);
      await toMan.updateTO(Object.assign(await toMan.findTOOrFail(ItemTO, 1), { hits: 5 }));
      expect([(await primary.toMan.findTO(ItemTO, 1))!.hits, (await toMan.findTO(ItemTO, 1))!.hits]).toEqual([5, 0]);
    });
  },
);
