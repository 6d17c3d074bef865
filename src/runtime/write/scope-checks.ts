import type { Row } from "../../dialects/drivers/driver";
import { kindsIn } from "../../plan/sql/plans-by-value-kind";
import { isSet } from "../../plan/sql/selection";
import type { ColumnValue } from "../../plan/write/row-change";
import {
  columnsRead,
  compileGuardCheck,
  insertGuards,
  LEAVES_SCOPE,
  scopeConditions,
  updateGuards,
  type GuardCheck,
  type ReadGuard,
} from "../../plan/write/scope-guards";
import type { Target } from "../../plan/write/target-plan";
import type { Entity } from "../../resolve/model/entity-model";
import { Resolution, ROW_BAG } from "../../resolve/model/resolution";
import { bareSource, equalToStored, primaryKeyOf } from "../../resolve/model/stored-values";
import { emptyQuery } from "../../resolve/model/tree-nodes";
import type { Written } from "./copy-back";
import { BatchMissed, fieldFor, notFound, refused } from "./failures";
import { selectEach } from "./repeat";
import { withBag, type Change, type Subject, type Write } from "./write";
import type { WriteRun } from "./write-run";

// Under scopes, a write may neither take its row out of scope nor point it at a row that is.

export function checkGuards(write: Write, guards: readonly ReadGuard[], row: Row): void {
  const broken = guards.find(({ position }) => !isSet(row, position));
  if (broken) throw refused(write, fieldFor(write, broken.columns), broken.message);
}

/** Tests values that are about to be written. `subjects` are the writes' runs, in the same order. */
export async function runGuards(
  run: WriteRun,
  check: GuardCheck | undefined,
  writes: readonly Write[],
  subjects: readonly Subject[] = writes,
): Promise<void> {
  if (!check) return;
  const found = await selectEach(run, check.statement, subjects);
  // A listener may have deleted the row.
  const gone = writes.find((write, i) => write.kind !== "insert" && found[i]!.length === 0);
  if (gone) throw notFound(gone as Change);
  // In a batch, a row may point at one that is yet to be inserted.
  if (run.hasBatched && found.some(([row]) => check.guards.some(({ position }) => !isSet(row!, position))))
    throw new BatchMissed();
  writes.forEach((write, i) => checkGuards(write, check.guards, found[i]![0]!));
}

/** The guards of the values that listeners have left. */
export function guardHooked(
  run: WriteRun,
  write: Write,
  entity: Entity,
  set: readonly ColumnValue[],
  subject: Subject,
  target?: Target,
): Promise<void> {
  const { planning } = run;
  const resolution = new Resolution(planning.catalog, { kindOf: kindsIn(write.args) });
  // The values that no listener has changed name the row by the write's own alias.
  const alias = target?.change.source.alias ?? "written";
  resolution.alias(alias);
  const source = bareSource(entity, alias);
  const check = target
    ? compileGuardCheck(planning, updateGuards(source, set, resolution), {
        ...emptyQuery(),
        sources: [source],
        where: equalToStored(primaryKeyOf(source), ROW_BAG, target.key),
      })
    : compileGuardCheck(planning, insertGuards(planning, entity, set, resolution));
  return runGuards(run, check, [write], [subject]);
}

/** Tests rows as they are now stored. A failure has the transaction undo the write. */
export async function checkInScope(run: WriteRun, entity: Entity, written: readonly Written[]): Promise<void> {
  const first = written[0]?.write;
  if (!first || !run.planning.catalog.scopes.covers(entity)) return;
  const subjects = written.map(({ write, key }) => withBag(write, ROW_BAG, key));
  const found = await selectEach(run, first.writes.scopeCheck(entity, first.args), subjects);
  const left = written.find((_, i) => found[i]!.length === 0)?.write;
  if (!left) return;
  if (run.hasBatched) throw new BatchMissed();
  const conditions = scopeConditions(bareSource(entity, "written"), new Resolution(run.planning.catalog));
  throw refused(left, fieldFor(left, columnsRead(conditions, entity, left.plan.model.assignments)), LEAVES_SCOPE);
}
