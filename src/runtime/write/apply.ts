import { changeRows } from "./change-rows";
import { groupsOf, type Group } from "./groups";
import { insertRows } from "./insert-rows";
import type { Change, Insert, Write } from "./write";
import type { WriteRun } from "./write-run";

/** Makes the writes, with the result of making them in order. Needs a transaction around it. */
export async function applyWrites(run: WriteRun, writes: readonly Write[]): Promise<void> {
  const groups = run.singly || writes.length === 1 ? writes.map((write) => [write] as Group) : groupsOf(writes);
  for (const group of groups) {
    if (group.length > 1) run.hasBatched = true;
    if (group[0].kind === "insert") await insertRows(run, group as Insert[]);
    else await changeRows(run, group as Change[]);
  }
}
