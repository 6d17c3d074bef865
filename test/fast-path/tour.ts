import assert from "node:assert/strict";
import { Index, Ref, type TOManager } from "toman";
import { declareTO } from "../support/declare-to";
import { ItemTO } from "../support/numbered-rows";

/** More than two chunks of a stream. */
export const TOUR_ROWS = 1_200;

const BoxedTO = declareTO(
  { id: "i.id = :id", read: "select i.id from Item i" },
  { id: Index(0), box: Ref(() => BoxTO, { path: "i.box" }) },
);
const BoxTO = declareTO({ read: "select b.id from Box b" }, ["id"]);

/** Checks each kind of call over `numberedRows(TOUR_ROWS)`. It needs no test runner, so a child process can take it. */
export async function tour(toMan: TOManager): Promise<void> {
  const last = await toMan.findTOOrFail(ItemTO, TOUR_ROWS);
  assert.ok(last instanceof ItemTO);
  assert.deepEqual(
    { ...last },
    { id: TOUR_ROWS, label: `item ${TOUR_ROWS}`, hits: 0, madeAt: new Date("2024-05-01T12:00:00Z"), version: 1 },
  );
  assert.equal(await toMan.findTO(ItemTO, 0), null);
  assert.equal((await toMan.findTOOrFail(BoxedTO, 14)).box.id, 3);

  const ids = (items: { id: number }[]) => items.map(({ id }) => id);
  const all = toMan.createQuery(ItemTO).sort("id");
  const firstThree = all.where("i.id in (:...ids)", { ids: [3, 1, 2] });
  assert.deepEqual(ids(await firstThree.getResults()), [1, 2, 3]);
  assert.deepEqual(ids(await all.offset(4).limit(2).getResults()), [5, 6]);
  const page = await all.getPage({ size: 3 });
  assert.deepEqual(ids(page.items), [1, 2, 3]);
  assert.deepEqual(ids((await all.getPage({ size: 3, after: page.next })).items), [4, 5, 6]);

  let streamed = 0;
  for await (const { id } of all.stream()) assert.equal(id, ++streamed);
  assert.equal(streamed, TOUR_ROWS);

  const items = await firstThree.getResults();
  const expected = items.map(({ id, hits }) => [`it's "${id}" \\ ? $1`, hits + 2]);
  for (const item of items) {
    item.hits++;
    await toMan.updateTO(item);
    Object.assign(item, { label: expected[item.id - 1]![0], hits: item.hits + 1 });
  }
  await toMan.updateTOs(items);
  const undone = toMan.transaction(async (tx) => {
    await tx.updateTO(Object.assign(await tx.findTOOrFail(ItemTO, 1), { hits: -1 }));
    throw new Error("Undo it");
  });
  await assert.rejects(undone, /Undo it/);
  assert.deepEqual(
    (await firstThree.getResults()).map(({ label, hits }) => [label, hits]),
    expected,
  );
}
