import { blameConstraint } from "./broken-constraints";
import { changeRows } from "./change-rows";
import { BatchMissed } from "./failures";
import { groupsOf, type Group } from "./groups";
import { isHeard } from "./hooks/audience";
import { insertRows } from "./insert-rows";
import type { Change, Insert, Write } from "./write";
import type { WriteRun } from "./write-run";

/** Makes the writes, with the result of making them in order. Needs a transaction around it. */
export async function applyWrites(run: WriteRun, writes: readonly Write[]): Promise<void> {
  const groups = run.singly || writes.length === 1 ? writes.map((write) => [write] as Group) : groupsOf(writes);
  for (const group of groups) {
    // Only a subclass that the graph's classes do not name can get here unforeseen.
    const isOverheard = !run.singly && isHeard(group[0]);
    if (group.length > 1 || isOverheard) run.hasBatched = true;
    if (isOverheard) throw new BatchMissed();
    const written =
      group[0].kind === "insert" ? insertRows(run, group as Insert[]) : changeRows(run, group as Change[]);
    // A batch that fails is written again one by one, which tells whose fault it is.
    await (group.length > 1
      ? written
      : written.catch((error: unknown) => blameConstraint(run.session, group[0], error)));
  }
}
