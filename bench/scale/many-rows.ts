import assert from "node:assert/strict";
import { TOManager } from "toman";
import { growToAMillion, MILLION, openDatabase, type DatabaseName } from "../support/database";
import { median, race } from "../support/measure";
import { LeafTO } from "../support/model";
import { runPart } from "../support/part";

/** The time for each row of a million, against the time for each row of a hundred thousand. */
async function growth(toMan: TOManager): Promise<number> {
  const perRow = async (rows: number): Promise<number> => {
    globalThis.gc?.();
    const start = performance.now();
    assert.equal((await toMan.createQuery(LeafTO, "t.id <= :rows", { rows }).getResults()).length, rows);
    return (performance.now() - start) / rows;
  };
  const ratios = [];
  for (let round = 0; round < 5; round++) ratios.push((await perRow(MILLION)) / (await perRow(MILLION / 10)));
  return median(ratios);
}

async function lastPage(toMan: TOManager): Promise<number> {
  const query = toMan.createQuery(LeafTO).sort("milliseconds");
  let after: string | null = null;
  for (let left = MILLION - 20; left > 0; left -= 10_000) {
    ({ next: after } = await query.getPage({ size: Math.min(left, 10_000), after }));
  }
  const { items, next } = await query.getPage({ size: 20, after });
  assert.deepEqual([items.length, next], [20, null]);
  const { first, last } = await race({
    first: () => query.getPage({ size: 20 }),
    last: () => query.getPage({ size: 20, after }),
  });
  return last! / first!;
}

async function streamed(toMan: TOManager): Promise<{ seconds: number; heapMB: number }> {
  const start = performance.now();
  let [count, heap] = [0, 0];
  for await (const { id } of toMan.createQuery(LeafTO).stream()) {
    count++;
    if (id % 10_000 === 0) heap = Math.max(heap, process.memoryUsage().heapUsed);
  }
  assert.equal(count, MILLION);
  return { seconds: (performance.now() - start) / 1000, heapMB: heap / 2 ** 20 };
}

runPart(async (name, mode) => {
  const db = await openDatabase(name as DatabaseName);
  try {
    await growToAMillion(db);
    const toMan = new TOManager(db.ds);
    return mode === "stream" ? await streamed(toMan) : { lastPage: await lastPage(toMan), growth: await growth(toMan) };
  } finally {
    await db.close();
  }
});
