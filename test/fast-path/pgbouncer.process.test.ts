import { TOManager } from "toman";
import { DataSource } from "typeorm";
import { expect, it, onTestFinished } from "vitest";
import { describeEachDatabase } from "../support";
import { ItemTO, numberedRows } from "../support/numbered-rows";
import { pgbouncerPath, startPgBouncer } from "./pgbouncer";
import { preparedCount } from "./prepared-count";
import { tour, TOUR_ROWS } from "./tour";

const setup = numberedRows(TOUR_ROWS);
const isSkipped = !pgbouncerPath && process.env.CI !== "true";
if (isSkipped) process.stderr.write("PgBouncer: skipped, because pgbouncer is not installed\n");

describeEachDatabase(
  "PgBouncer in transaction mode",
  (kind) => (kind === "postgres" ? setup : undefined),
  (db) => {
    it.skipIf(isSkipped)("serves every call with preparedStatements off", async () => {
      const pooler = await startPgBouncer((db.ds.options as { url: string }).url);
      onTestFinished(pooler.stop);
      const ds = await new DataSource({ type: "postgres", url: pooler.url, entities: setup.entities }).initialize();
      try {
        const toMan = new TOManager(ds, { preparedStatements: false });
        const ids = Array.from({ length: 50 }, (_, i) => i + 1);
        const found = await Promise.all(ids.map((id) => toMan.findTOOrFail(ItemTO, id)));
        expect(found.map(({ id }) => id)).toEqual(ids);
        await tour(toMan);
        // Once for each of the pooler's server connections.
        expect([await preparedCount(ds), await preparedCount(ds)]).toEqual([0, 0]);
      } finally {
        await ds.destroy();
      }
    });
  },
);
