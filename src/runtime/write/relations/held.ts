import type { Row } from "../../../dialects/drivers/driver";
import type { AssignedRelation } from "../../../plan/assigned-relation";
import type { RelationAssignment } from "../../../resolve/classes/relation-assignments";
import { holdsForeignKey } from "../../../resolve/model/entity-model";
import { canBeEmptied, clearedColumns } from "../../../resolve/model/foreign-keys";
import { OWN_BAG, ROW_BAG } from "../../../resolve/model/resolution";
import { groupBy } from "../../../support/objects";
import { applyWrites } from "../apply";
import { about, joinPath, unknownKey } from "../failures";
import { changeEach } from "../repeat";
import { prepareInsert, withBag, type Insert, type Write } from "../write";
import type { WriteRun } from "../write-run";
import { assignedElements, exactColumns, refuseAt, type Element, type Parent } from "./elements";
import { deleteOwned, sortOwned, type Sorted } from "./owned";

// An owned one-to-one whose foreign key is the parent's: the nested row comes first, and goes last.

function isHeld({ relation }: RelationAssignment): boolean {
  return holdsForeignKey(relation);
}

/** What the parents' foreign keys must hold to point at the rows that were inserted for them. */
async function keysOfInserted(
  run: WriteRun,
  { relation }: AssignedRelation,
  inserts: Sorted["inserts"],
): Promise<Map<Write, Row>> {
  const referenced = relation.joinColumns.map((column) => column.referencedColumn!);
  const keys = new Map<Write, Row>();
  await applyWrites(
    run,
    inserts.map(({ write }) => write),
  );
  for (const [writes, group] of groupBy(inserts, ({ write }) => write.writes)) {
    const inserted = group.map(({ write }) => {
      const key = run.insertedKeys.get(write);
      if (!key) throw unknownKey(write);
      return key;
    });
    (await exactColumns(run, writes, inserted, referenced)).forEach((key, i) => keys.set(group[i]!.parent.write, key));
  }
  return keys;
}

/** Inserts what new rows hold, and gives their own inserts again, now with those keys. */
export async function insertHeld(run: WriteRun, given: readonly Insert[]): Promise<readonly Insert[]> {
  const { writes } = given[0]!;
  const assignment = given.flatMap(({ plan }) => plan.relations).find(isHeld);
  if (!assignment) return given;
  const assigned = writes.relation(assignment);
  const { relation, name } = assigned;
  const none = relation.joinColumns.map(() => null);
  const parents = given.map((write, i) => ({
    write,
    key: [i],
    anchors: none,
    path: joinPath(write.path, name),
    members: [],
  }));
  const elements = parents.flatMap((parent) => assignedElements(assigned, parent));
  const keys = await keysOfInserted(run, assigned, (await sortOwned(run, assigned, parents, elements)).inserts);

  const own = clearedColumns(relation);
  const anchored = writes.at({ ...writes.addressing, anchored: [...(writes.addressing?.anchored ?? []), ...own] });
  const again = given.map((write) => {
    const { to, path, params, args } = write;
    const key = own.map((column) => (keys.get(write) ?? none)[relation.joinColumns.indexOf(column)]);
    const anchors = [...((args[OWN_BAG] as Row | undefined) ?? []), ...key];
    return about(path, () => prepareInsert(run.call, to, path, { writes: anchored, anchors, params }));
  });
  return insertHeld(run, again);
}

export async function writeHeld(
  run: WriteRun,
  assigned: AssignedRelation,
  parents: readonly Parent[],
  elements: readonly Element[],
): Promise<void> {
  const { relation } = assigned;
  const { updates, inserts, leftOut } = await sortOwned(run, assigned, parents, elements);
  const hold = (keys: readonly (readonly [Parent, Row])[]): Promise<number> =>
    changeEach(
      run,
      assigned.hold(),
      keys.map(([{ key, path }, held]) => withBag({ args: [undefined, held], path }, ROW_BAG, key)),
    );
  const isOptional = canBeEmptied(relation);
  if (isOptional) {
    await hold(leftOut.map(({ parent }) => [parent, relation.joinColumns.map(() => null)]));
    await deleteOwned(run, assigned, leftOut);
  } else {
    const replaced = new Set(inserts.map(({ parent }) => parent));
    const emptied = leftOut.find(({ parent }) => !replaced.has(parent))?.parent;
    if (emptied) refuseAt(emptied, emptied.path, "expected a value, but got null");
  }
  await applyWrites(run, updates);
  const keys = await keysOfInserted(run, assigned, inserts);
  await hold(inserts.map(({ parent }) => [parent, keys.get(parent.write)!]));
  if (!isOptional) await deleteOwned(run, assigned, leftOut);
}
