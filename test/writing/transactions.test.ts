import { TOManager } from "toman";
import { beforeEach, describe, expect, it } from "vitest";
import { describeEachDatabase, PhotoTO, renamePhoto, sampleModel } from "../support";
import { Photo } from "../support/model";

const failure = new Error("Changed my mind");

// With one connection, a call that failed to join its transaction could never run.
describeEachDatabase("transactions", { ...sampleModel, options: { poolSize: 1 } }, (db) => {
  beforeEach(db.reset);

  const storedName = async (id: number) => (await db.ds.manager.findOneByOrFail(Photo, { id })).name;

  describe("toMan.transaction", () => {
    it("commits, and returns what the callback returns", async () => {
      const result = await db.toMan.transaction(async (tx) => {
        await renamePhoto(tx, 1, "Port");
        return "done";
      });
      expect(result).toBe("done");
      expect(await storedName(1)).toBe("Port");
    });

    it("rolls back the work of tx, the outer manager and tx.entityManager together", async () => {
      const work = db.toMan.transaction(async (tx) => {
        await renamePhoto(tx, 1, "By tx");
        await renamePhoto(db.toMan, 2, "By the outer manager");
        await tx.entityManager.update(Photo, 3, { name: "By TypeORM" });
        expect(await db.toMan.findTO(PhotoTO, 3)).toMatchObject({ photoName: "By TypeORM" });
        throw failure;
      });
      await expect(work).rejects.toBe(failure);
      expect([await storedName(1), await storedName(2), await storedName(3)]).toEqual([
        "Harbour",
        "Lighthouse",
        "Dunes",
      ]);
    });

    it("takes each isolation level on each database, and no other word", async () => {
      for (const isolation of ["READ UNCOMMITTED", "READ COMMITTED", "REPEATABLE READ", "SERIALIZABLE"] as const)
        expect(await db.toMan.transaction(() => isolation, { isolation })).toBe(isolation);
      await expect(db.toMan.transaction(() => 1, { isolation: "STRICT" as any })).rejects.toThrow(
        "isolation is one of",
      );
    });

    it("nests as a savepoint", async () => {
      await db.toMan.transaction(async (tx) => {
        await renamePhoto(tx, 1, "Kept");
        const inner = tx.transaction(async (nested) => {
          await renamePhoto(nested, 2, "Undone");
          throw failure;
        });
        await expect(inner).rejects.toBe(failure);
      });
      expect([await storedName(1), await storedName(2)]).toEqual(["Kept", "Lighthouse"]);
    });

    it("keeps overlapping transactions apart", async () => {
      const outcomes = await Promise.allSettled([
        db.toMan.transaction(async (tx) => {
          await renamePhoto(tx, 1, "Undone");
          throw failure;
        }),
        db.toMan.transaction((tx) => renamePhoto(tx, 2, "Kept")),
      ]);
      expect(outcomes).toMatchObject([{ reason: failure }, { status: "fulfilled" }]);
      expect([await storedName(1), await storedName(2)]).toEqual(["Harbour", "Kept"]);
    });
  });

  describe("a manager made from", () => {
    it("the DataSource's EntityManager writes at once", async () => {
      await renamePhoto(new TOManager(db.ds.manager), 1, "Port");
      expect(await storedName(1)).toBe("Port");
    });

    it("a transactional EntityManager runs in that transaction", async () => {
      const work = db.ds.transaction(async (manager) => {
        await renamePhoto(new TOManager(manager), 1, "Port");
        expect(await manager.findOneBy(Photo, { id: 1 })).toMatchObject({ name: "Port" });
        throw failure;
      });
      await expect(work).rejects.toBe(failure);
      expect(await storedName(1)).toBe("Harbour");
    });

    it.each([
      ["commitTransaction", "Port"],
      ["rollbackTransaction", "Harbour"],
    ] as const)("a query runner's EntityManager follows its %s", async (end, name) => {
      const runner = db.ds.createQueryRunner();
      try {
        // Made before the transaction starts, and still used after it ends.
        const toMan = new TOManager(runner.manager);
        await runner.startTransaction();
        await renamePhoto(toMan, 1, "Port");
        await runner[end]();
        expect(await toMan.findTO(PhotoTO, 1)).toMatchObject({ photoName: name });
        expect(runner.isReleased).toBe(false);
      } finally {
        await runner.release();
      }
      expect(await storedName(1)).toBe(name);
    });
  });
});
