import type { Row } from "../../dialects/drivers/driver";
import { compileCells } from "../../plan/write/insert-cells";
import type { StoredRow } from "../../plan/write/stored-row";
import { sameColumn } from "../../resolve/model/entity-model";
import { isTree } from "../../resolve/model/foreign-keys";
import { CLASS_BAG, HOOK_BAG, ROW_BAG } from "../../resolve/model/resolution";
import { groupBy, type Values } from "../../support/objects";
import { firstOfEachPlan } from "./groups";
import { reread, shownValue, type Written } from "./copy-back";
import { BatchMissed, missingKey, refused, unknownKey } from "./failures";
import { hearValuesInsert } from "./hooks/assigned-values";
import { isHeard } from "./hooks/audience";
import { hearEntityInsert } from "./hooks/entity-insert";
import { storedColumns } from "./hooks/hearing";
import { runInsert } from "./insert-statement";
import type { NewRow } from "./insert-texts";
import { insertHeld } from "./relations/held";
import { writeRelations } from "./relations/relations";
import { selectEach } from "./repeat";
import { checkInScope, guardHooked, runGuards } from "./scope-checks";
import { TreeUpkeep } from "./trees/tree-upkeep";
import { withBag, type Insert } from "./write";
import type { WriteRun } from "./write-run";

/** Inserts the rows of writes of one class. Where anything listens, or the entity is a tree, there is one write. */
export async function insertRows(run: WriteRun, given: readonly Insert[]): Promise<void> {
  const hasRelations = given.some(({ plan }) => plan.relations.length > 0);
  const inserts = hasRelations ? await insertHeld(run, given) : given;
  const first = inserts[0]!;
  const { writes } = first;
  const { entity, planning } = writes;
  const tree = isTree(entity) ? new TreeUpkeep(run, entity, first) : undefined;
  if (tree) await run.takeTurn(entity);
  const hearing = isHeard(first)
    ? await (writes.read.source.listeners ? hearEntityInsert : hearValuesInsert)(run, first)
    : undefined;
  const rows: NewRow[] = hearing
    ? [{ ...withBag(first, HOOK_BAG, hearing.values), cells: compileCells(planning, entity, hearing.set) }]
    : inserts.map(({ args, path, plan }) => ({ args, path, cells: plan.cells }));
  const firsts = firstOfEachPlan(inserts);
  const plans = firsts.map((i) => inserts[i]!.plan);
  for (const i of firsts) requireKey(inserts[i]!, rows[i]!);
  if (hearing) await guardHooked(run, first, entity, hearing.set, rows[0]!);
  else if (plans.some(({ keyCheck }) => keyCheck))
    for (const [plan, members] of groupBy(inserts, ({ plan }) => plan)) await runGuards(run, plan.keyCheck, members);
  const isChecked = ({ plan }: Insert): boolean =>
    plan.mayLeaveScope || (!!hearing && planning.catalog.scopes.covers(entity));

  const unwritten = writes.shown.plain.filter(({ field }) => plans.some((plan) => !plan.writtenFields.has(field.name)));
  const columns = unwritten.map(({ column }) => column);
  const stored = writes.storedRow(
    entity,
    hearing ? [...new Set([...storedColumns(entity), ...writes.shown.plain.map(({ column }) => column)])] : columns,
  );
  const results = await runInsert(run, entity, rows, stored);
  const inserted: (Written<Insert> & { row: Row })[] = [];
  inserts.forEach((write, i) => {
    const row = results[i];
    if (row) inserted.push({ write, row, key: stored.keyOf(row) });
    else if (tree || hasRelations || write.plan.rule || isChecked(write)) throw unknownKey(write);
  });

  if (tree) await tree.insert((await tree.nodeAt(inserted[0]!.key))!);
  inserted.forEach(({ key }, i) => given[i]!.writes.addressing && run.insertedKeys.set(given[i]!, key));
  if (hasRelations) await writeRelations(run, inserted);
  await checkRules(run, inserted, stored);
  const loaded = await hearing?.after(stored, results[0]);
  await checkInScope(
    run,
    entity,
    inserted.filter(({ write }) => isChecked(write)),
  );
  for (const { write, row } of inserted) {
    for (const { field, column } of loaded ? writes.shown.plain : unwritten) {
      if (!loaded && write.plan.writtenFields.has(field.name)) continue;
      run.set(write.to, field.name, shownValue(field, column, stored.image, row, loaded));
    }
  }
  await reread(run, writes, inserted, ({ to, plan }, field) => {
    const holdsValue = (to as Values)[field.name] !== undefined;
    return (
      holdsValue &&
      (field.kind === "ref" ? !plan.writtenFields.has(field.name) : !!loaded || !plan.writtenFields.has(field.name))
    );
  });
}

function requireKey(write: Insert, { cells }: NewRow): void {
  const missing = write.writes.entity.primaryColumns.find(
    (column) =>
      !column.isGenerated && column.default === undefined && !cells.some((cell) => sameColumn(cell.column, column)),
  );
  if (missing) throw missingKey(write, missing);
}

/** The conditions that use `params` are tested on the row as it is stored, as a later update would test them. */
async function checkRules(
  run: WriteRun,
  inserted: readonly (Written<Insert> & { row: Row })[],
  stored: StoredRow,
): Promise<void> {
  const ruled = inserted.filter(({ write }) => write.plan.rule);
  for (const [rule, members] of groupBy(ruled, ({ write }) => write.plan.rule!)) {
    const subjects = members.map(({ write, row, key }) => {
      const values: Record<string, unknown> = { ...write.values };
      for (const name in values) {
        const shown = values[name] === undefined && write.writes.shown.plain.find(({ field }) => field.name === name);
        values[name] = shown
          ? shownValue(shown.field, shown.column, stored.image, row, undefined)
          : (values[name] ?? null);
      }
      return withBag(withBag(write, CLASS_BAG, values), ROW_BAG, key);
    });
    const broken = (await selectEach(run, rule, subjects)).findIndex((rows) => rows.length === 0);
    if (broken < 0) continue;
    if (run.hasBatched) throw new BatchMissed();
    throw refused(
      members[broken]!.write,
      "",
      "the new row would not meet the conditions under which it may be written",
    );
  }
}
