import { afterAll, beforeAll, describe } from "vitest";
import { availableKinds, type DatabaseKind, databaseKinds } from "./scratch-database";
import { type DatabaseSetup, TestDatabase } from "./test-database";

/**
 * Runs one suite on each database, in a scratch database of its own. Where `setup` is a function, it gives each
 * database's setup, or `undefined` for one that the suite does not apply to.
 */
export function describeEachDatabase(
  title: string,
  setup: DatabaseSetup | ((kind: DatabaseKind) => DatabaseSetup | undefined),
  suite: (db: TestDatabase) => void,
): void {
  for (const kind of databaseKinds) {
    const ownSetup = typeof setup === "function" ? setup(kind) : setup;
    if (!ownSetup) continue;
    describe.runIf(availableKinds.includes(kind))(`${title} [${kind}]`, () => {
      const db = new TestDatabase(kind, ownSetup);
      beforeAll(async () => void (await db.open()));
      afterAll(() => db.close());
      suite(db);
    });
  }
}
