import type { Row } from "../../dialects/drivers/driver";
import { compileBoundValue } from "../../plan/sql/bound-value";
import type { Repeatable } from "../../plan/sql/repeatable";
import { eventOf, repeatableChange, type ColumnValue } from "../../plan/write/row-change";
import type { Target } from "../../plan/write/target-plan";
import { sameColumn } from "../../resolve/model/entity-model";
import { isTree } from "../../resolve/model/foreign-keys";
import { HOOK_BAG } from "../../resolve/model/resolution";
import { assignsBlank } from "../../values/blanks";
import type { Written } from "./copy-back";
import { BatchMissed, conflict, notFound, notUnique, nowhereToGo } from "./failures";
import { hearValuesChange } from "./hooks/assigned-values";
import { isHeard } from "./hooks/audience";
import { hearEntityChange } from "./hooks/entity-change";
import { explainMiss, keyAt, locate, type Located } from "./locate";
import { emptyRelations, writeRelations } from "./relations/relations";
import { changeEach, selectEach } from "./repeat";
import { checkInScope, guardHooked } from "./scope-checks";
import { TreeUpkeep } from "./trees/tree-upkeep";
import { withBag, type Change, type Subject } from "./write";
import type { WriteRun } from "./write-run";

/** Updates or deletes the rows of writes that have one plan. Where anything listens, there is one write. */
export async function changeRows(run: WriteRun, writes: readonly Change[]): Promise<void> {
  const first = writes[0]!;
  const { inPlace, direct, ofParent, inSnapshot, address, targets, relations } = first.plan;
  const heard = isHeard(first);
  if (inPlace && !heard && (direct || writes.length > 1)) return changeInPlace(run, inPlace, writes);
  // An old snapshot must be noticed before the version advances, and a scope beyond the row checked afterwards.
  if (ofParent && !heard && !(run.mayBeStale && inSnapshot) && !first.writes.hasScopeBeyondRow) {
    await changeInPlace(run, ofParent, writes);
    return writeRelations(
      run,
      writes.map((write) => ({ write, key: address!.of(write.args) })),
    );
  }

  // Before any row is locked, so that writers of a tree do not wait for each other in a circle.
  for (const { change, movesNode } of targets)
    if (movesNode || ((heard || relations.length > 0) && isTree(change.source.entity)))
      await run.takeTurn(change.source.entity);
  const located = await locate(run, writes);
  const mayBeStale = run.mayBeStale && first.kind === "update" && !(await areInSnapshot(run, located));
  const written = new Map<Target, Written[]>();
  for (const target of targets) {
    const present = located.filter((one) => hasRow(one, target));
    if (present.length > 0) written.set(target, await changeTarget(run, target, present, heard));
  }
  if (first.kind === "delete") return;
  if (relations.length > 0) await writeRelations(run, written.get(targets[0])!, mayBeStale);
  for (const [{ change, mayLeaveScope }, rows] of written)
    if (mayLeaveScope || heard || (relations.length > 0 && first.writes.hasScopeBeyondRow))
      await checkInScope(run, change.source.entity, rows);
}

async function changeInPlace(run: WriteRun, statement: Repeatable, writes: readonly Change[]): Promise<void> {
  const first = writes[0]!;
  const matched = await changeEach(run, statement, writes);
  if (matched !== writes.length)
    throw writes.length > 1 ? new BatchMissed() : await explainMiss(run.session, first, matched);
  for (const write of writes) advanceVersion(run, write, first.plan.targets[0]);
}

/**
 * A snapshot that has a row's version has its relations too. They are then read with no lock, which on MySQL would cover
 * the gaps where other parents' children go.
 */
async function areInSnapshot(run: WriteRun, located: readonly Located[]): Promise<boolean> {
  const { inSnapshot } = located[0]!.write.plan;
  return !!inSnapshot && (await selectEach(run, inSnapshot, located)).every((rows) => rows.length > 0);
}

/** A TO that read blanks from an absent row may write them back. Any other value has nowhere to go. */
function hasRow({ write, row }: Located, { key, assignments }: Target): boolean {
  if (!keyAt(row, key).includes(null)) return true;
  const lost = assignments.find((assignment) => !assignsBlank(assignment, write.values));
  if (lost) throw nowhereToGo(write, lost);
  return false;
}

async function changeTarget(
  run: WriteRun,
  target: Target,
  located: readonly Located[],
  heard: boolean,
): Promise<Written[]> {
  const { change, links } = target;
  const { entity } = change.source;
  const first = located[0]!;
  const hearing = heard
    ? await (target.throughEntity ? hearEntityChange : hearValuesChange)(run, first, target)
    : undefined;
  const { plan, writes } = first.write;
  const rows = (): Written[] => located.map(({ write, row }) => ({ write, key: keyAt(row, target.key) }));
  const isRoot = target === plan.targets[0];
  // The version guards a row's relations too, so it advances over them even where no column changes.
  const mustAdvance =
    isRoot && (plan.relations.length > 0 || (!!writes.addressing?.unversioned && !writes.addressing.byKey));
  if (hearing?.isUnchanged && !mustAdvance) return rows();
  const set = hearing?.isUnchanged ? [] : hearing?.set;
  const statement = set ? repeatableChange(run.planning, { ...change, set }) : target.statement;
  const removeHeld =
    change.kind === "delete" && plan.relations.length > 0 ? await emptyRelations(run, rows()) : undefined;
  const subjects = hearing ? [withBag(first, HOOK_BAG, hearing.values)] : located;
  if (hearing?.set) await guardHooked(run, first.write, entity, hearing.set, subjects[0]!, target);
  const newKey = keyAfter(run, target, first.row, set, subjects[0]!);

  const tree =
    target.movesNode || (hearing?.set && isTree(entity)) ? new TreeUpkeep(run, entity, first.write) : undefined;
  const node = await tree?.nodeAt(keyAt(first.row, target.key));
  if (node && eventOf(change) === "Remove") await tree!.remove(node);
  for (const link of links) await changeEach(run, link, located);
  const matched = await changeEach(run, statement, subjects);
  if (matched !== located.length) {
    if (located.length > 1) throw new BatchMissed();
    throw matched > 1 ? notUnique(first.write) : target.version ? conflict(first.write, target) : notFound(first.write);
  }
  if (node && change.kind === "update") await tree!.follow(node, newKey);
  for (const { write } of located) advanceVersion(run, write, target);
  await removeHeld?.();
  await hearing?.after(newKey);
  return located.map(({ write, row }) => ({ write, key: hearing ? newKey : keyAt(row, target.newKey) }));
}

/** A listener may have changed the key. */
function keyAfter(
  run: WriteRun,
  target: Target,
  row: Row,
  set: readonly ColumnValue[] | undefined,
  { args }: Subject,
): Row {
  if (!set) return keyAt(row, target.newKey);
  return target.change.source.entity.primaryColumns.map((column, i) => {
    const value = set.find((entry) => sameColumn(entry.column, column))?.value;
    if (!value) return row[target.key[i]!];
    return compileBoundValue(value, run.planning)?.(args) ?? row[target.newKey[i]!];
  });
}

function advanceVersion(run: WriteRun, { to, values }: Change, { version }: Target): void {
  if (version) run.set(to, version.field, version.advance(values[version.field]));
}
