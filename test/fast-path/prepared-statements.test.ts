import { TOManager } from "toman";
import { expect, it } from "vitest";
import { declareTO, describeEachDatabase } from "../support";
import { ItemTO, numberedRows } from "../support/numbered-rows";
import { preparedCount } from "./prepared-count";
import { tour, TOUR_ROWS } from "./tour";

const setup = () => numberedRows(TOUR_ROWS, { poolSize: 1 });

describeEachDatabase("preparedStatements", setup, (db) => {
  it("gives the same results off and on, and prepares only when on", async () => {
    await tour(new TOManager(db.ds, { preparedStatements: false }));
    if (db.kind !== "sqlite") expect(await preparedCount(db.ds)).toBe(0);
    await tour(db.toMan);
    if (db.kind !== "sqlite") expect(await preparedCount(db.ds)).toBeGreaterThan(0);
  });
});

describeEachDatabase(
  "many distinct statements",
  (kind) => (kind === "sqlite" ? undefined : setup()),
  (db) => {
    const readAndWrite = async (toMan: TOManager, id: number) => {
      const item = await toMan.createQuery(ItemTO, `i.id = ${id}`).getSingleResult();
      expect(item!.id).toBe(id);
      const OwnTO = declareTO(
        { id: "i.id = :id", read: "select i.id from Item i", write: `update Item i set i.hits = ${id}` },
        ["id"],
      );
      await toMan.updateTO(Object.assign(new OwnTO(), { id }));
    };

    it("stay bounded on the server", async () => {
      for (let id = 1; id <= 250; id++) await readAndWrite(db.toMan, id);
      expect(await preparedCount(db.ds)).toBeGreaterThan(50);
      expect(await preparedCount(db.ds)).toBeLessThanOrEqual(100);
    });

    it("stay bounded when all run in transactions", async () => {
      for (let id = 251; id <= 500; id++) await db.toMan.transaction((tx) => readAndWrite(tx, id));
      expect(await preparedCount(db.ds)).toBeLessThanOrEqual(100);
    });
  },
);
