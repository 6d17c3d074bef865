import { wasReadInPart } from "../../../declaration/partial";
import type { TOClass } from "../../../declaration/types";
import type { Row } from "../../../dialects/drivers/driver";
import type { AssignedRelation } from "../../../plan/assigned-relation";
import { compileBoundValue } from "../../../plan/sql/bound-value";
import type { RelatedRow } from "../../../plan/write/relation-plan";
import { subtypesByType } from "../../../resolve/classes/subtypes";
import { holdsForeignKey, linkOf } from "../../../resolve/model/entity-model";
import { groupBy, isRecord, type Values } from "../../../support/objects";
import { spelt } from "../../../support/tokens";
import { applyWrites } from "../apply";
import { about, BatchMissed, joinPath } from "../failures";
import { isHeard } from "../hooks/audience";
import { changeEach } from "../repeat";
import { prepareChange, prepareInsert, type Change, type Insert, type Placement } from "../write";
import type { WriteRun } from "../write-run";
import { checked, exactColumns, keyPath, refuseAt, rowsNamed, type Element, type Parent } from "./elements";
import { releaseDeleted } from "./links";
import { requireApart, stillInPlace, type Child } from "./rivals";

// An owned relation: each nested TO is written through its own class.

/** What an owned relation's TOs turn out to need. */
export interface Sorted {
  readonly updates: Change[];
  readonly inserts: { readonly parent: Parent; readonly write: Insert }[];
  readonly leftOut: Child[];
}

export async function sortOwned(
  run: WriteRun,
  assigned: AssignedRelation,
  parents: readonly Parent[],
  elements: readonly Element[],
): Promise<Sorted> {
  const { relation, keys, name } = assigned;
  const rows = await rowsNamed(run, assigned, elements);
  requireApart(
    assigned,
    parents,
    [...rows].map(([{ parent }, row]) => ({ parent, row })),
  );
  const isGenerated = keys[0]!.some(({ column }) => column.isGenerated);
  const sorted: Sorted = { updates: [], inserts: [], leftOut: [] };
  const taken = new Set<string>();
  for (const element of elements) {
    const { parent, path, named } = element;
    const to = element.given as object;
    const refuse = (message: string): never => refuseAt(parent, keyPath(assigned, element), message);
    const row = rows.get(element);
    // Whether the row is another's or is not there at all is no business of the caller's.
    if (row ? !isMemberOf(parent, row) : named && isGenerated)
      refuse(
        `it is not the key of one of this row's ${name}. ${isGenerated ? "Leave it out for a new one" : "A new one needs a key that is free"}`,
      );
    if (!named && wasReadInPart(to))
      refuse("it was not selected, so this TO cannot be told from a new one. Select it too");
    const token = row ? spelt(row.key) : named && `${spelt(parent.key)}${assigned.spell(0, named.values)}`;
    if ((token !== undefined && taken.size === taken.add(token).size) || run.met.size === run.met.add(to).size)
      refuse("this row is given twice");

    const writes = checked(parent, path, () => assigned.writesOf(to));
    const anchors = holdsForeignKey(relation) ? [] : parent.anchors;
    const placement = { writes, anchors, params: assigned.nestedParams(writes, run.call.params) };
    checkClaims(placement, element, !!row);
    if (row) sorted.updates.push(about(path, () => prepareChange(run.call, "update", to, path, placement)));
    else sorted.inserts.push({ parent, write: about(path, () => prepareInsert(run.call, to, path, placement)) });
  }
  for (const parent of parents)
    for (const row of parent.members) if (!taken.has(spelt(row.key))) sorted.leftOut.push({ parent, row });
  return sorted;
}

function isMemberOf({ members, anchors }: Parent, row: RelatedRow): boolean {
  // A row that was looked up has no `named`. A foreign key may be spelt otherwise than its key, where case is ignored.
  return (
    row.named.length > 0 ||
    spelt(row.far) === spelt(anchors) ||
    members.some(({ key }) => spelt(key) === spelt(row.key))
  );
}

/** A back-reference may name the parent. One that names another would be a move, and it must not be passed over. */
function checkClaims({ writes, anchors }: Placement, { parent, path, given }: Element, exists: boolean): void {
  for (const { position, value, identifies } of writes.outline.model.claims) {
    if (value.op !== "parameter" || !(exists || identifies) || !["integer", "string", "uuid"].includes(value.type.kind))
      continue;
    const { name, entityKey } = value.parameter;
    const held = (given as Values)[name];
    const claimed: unknown = entityKey && isRecord(held) ? entityKey.column.getEntityValue(held) : held;
    if (claimed === undefined || claimed === null) continue;
    const bound = about(path, () => compileBoundValue(value, writes.planning)!([given as Values]));
    if (String(bound).toLowerCase() !== String(anchors[position]).toLowerCase())
      refuseAt(parent, joinPath(path, name), "it names another parent than the one that holds it");
  }
}

/** Deletes rows through the nested class, with all that they own. */
export async function deleteOwned(run: WriteRun, assigned: AssignedRelation, leftOut: readonly Child[]): Promise<void> {
  const isHeld = holdsForeignKey(assigned.relation);
  if (leftOut.length === 0 || (!isHeld && (await deleteInPlace(run, assigned, leftOut)))) return;
  const rows = isHeld ? leftOut : await stillInPlace(run, assigned, leftOut);
  const { tablePath } = assigned.relation.inverseEntityMetadata;
  // Rows may own each other in a circle.
  const fresh = rows.filter(({ row }) => run.met.size < run.met.add(tablePath + spelt(row.key)).size);
  if (fresh.length === 0) return;
  const classes = await classesOf(
    run,
    assigned,
    fresh.map(({ row }) => row.key),
  );
  const deletes = [...groupBy(fresh.keys(), (i) => classes[i]!)].flatMap(([cls, positions]) => {
    const owned = assigned.ownedWrites(cls);
    const params = assigned.nestedParams(owned, run.call.params);
    const writes = owned.byKey(params, [], assigned.relation.inverseRelation);
    return positions.map((i) =>
      prepareChange(run.call, "delete", {}, fresh[i]!.parent.path, { writes, anchors: fresh[i]!.row.key, params }),
    );
  });
  await applyWrites(run, deletes);
}

/**
 * Children that own nothing go by one statement, which names their parent too and so needs no lock before it. Gives
 * false where they need more. If another transaction has taken one, the call starts again, row by row.
 */
async function deleteInPlace(run: WriteRun, assigned: AssignedRelation, leftOut: readonly Child[]): Promise<boolean> {
  const { relation, ref } = assigned;
  if (run.singly || assigned.nested.model.subtypes.length > 0) return false;
  const owned = assigned.ownedWrites(ref.target.cls);
  const params = assigned.nestedParams(owned, run.call.params);
  const parentKey = linkOf(relation).pairs.map(({ far }) => far);
  const writes = owned.byKey(params, [], relation.inverseRelation, parentKey);
  const deletes = leftOut.map(({ parent, row }) =>
    prepareChange(run.call, "delete", {}, parent.path, { writes, anchors: [...row.key, ...row.far], params }),
  );
  const { inPlace, address } = deletes[0]!.plan;
  if (!inPlace || !address || isHeard(deletes[0]!)) return false;
  run.hasBatched = true;
  if ((await changeEach(run, inPlace, deletes)) !== deletes.length) throw new BatchMissed();
  return true;
}

/** The class that each row is read as, since a subtype may own more than its base does. */
async function classesOf(run: WriteRun, assigned: AssignedRelation, keys: readonly Row[]): Promise<TOClass[]> {
  const { cls } = assigned.ref.target;
  const { model } = assigned.nested;
  if (model.subtypes.length === 0) return keys.map(() => cls);
  const subtypes = subtypesByType(model);
  const types = await exactColumns(run, assigned.ownedWrites(cls), keys, [model.main.entity.discriminatorColumn!]);
  return types.map(([type]) => {
    const source = subtypes.get(String(type))?.source;
    return source?.fragment("write") ? source.cls : cls;
  });
}

/** Deletes, then updates, then inserts, so that a unique value can move from one row to another. */
export async function writeOwned(
  run: WriteRun,
  assigned: AssignedRelation,
  parents: readonly Parent[],
  elements: readonly Element[],
): Promise<void> {
  const { relation } = assigned;
  const { updates, inserts, leftOut } = await sortOwned(run, assigned, parents, elements);
  await deleteOwned(run, assigned, leftOut);
  await applyWrites(run, updates);
  if (relation.isOneToOne)
    await releaseDeleted(
      run,
      assigned,
      inserts.map(({ parent }) => parent),
    );
  await applyWrites(
    run,
    inserts.map(({ write }) => write),
  );
}
