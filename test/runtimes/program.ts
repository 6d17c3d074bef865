import assert from "node:assert/strict";
import { problemOf, TOManager } from "toman";
import { defineMapper } from "toman/mapper";
import { DataSource } from "typeorm";
import { tour, TOUR_ROWS } from "../fast-path/tour";
import { ItemTO, numberedRows } from "../support/numbered-rows";

const { entities } = numberedRows(TOUR_ROWS);
const ds = await new DataSource({ ...JSON.parse(process.env.CONNECTION!), entities }).initialize();
const toMan = new TOManager(ds, { cursorSecret: "a secret of thirty-two characters" });
await tour(toMan);

// A call on the shared manager finds its transaction through async context, which each runtime implements for itself.
const item = await toMan.findTOOrFail(ItemTO, 7);
const stale = await toMan.findTOOrFail(ItemTO, 7);
const undone = toMan.transaction(async () => {
  await new Promise((resolve) => setImmediate(resolve));
  await toMan.updateTO(Object.assign(item, { hits: 99 }));
  throw new Error("Undo it");
});
await assert.rejects(undone, /Undo it/);
assert.deepEqual(await toMan.findTOOrFail(ItemTO, 7), stale);

await toMan.updateTO(item);
assert.equal(await toMan.updateTO(stale).catch((error) => problemOf(error)?.status), 409);
assert.deepEqual(defineMapper<{ label: string }, { title: string }>({ fields: { title: "label" } }).map(item), {
  title: "item 7",
});

await ds.destroy();
process.stdout.write(process.versions.bun ? "Bun" : `Node ${parseInt(process.versions.node)}`);
