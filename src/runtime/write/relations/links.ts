import type { Row } from "../../../dialects/drivers/driver";
import { TOValueError } from "../../../errors/errors";
import type { AssignedRelation } from "../../../plan/assigned-relation";
import type { RelatedRow } from "../../../plan/write/relation-plan";
import { noSuchRow } from "../../../plan/write/scope-guards";
import type { ReadModel } from "../../../resolve/classes/read-model";
import { canBeEmptied, clearedColumns } from "../../../resolve/model/foreign-keys";
import { CLASS_BAG, ROW_BAG } from "../../../resolve/model/resolution";
import { isRecord, type Values } from "../../../support/objects";
import { spelt } from "../../../support/tokens";
import { compileNextVersion } from "../../../values/next-version";
import { applyWrites } from "../apply";
import { BatchMissed } from "../failures";
import { statementsFor } from "../insert-statement";
import { changeEach } from "../repeat";
import { prepareChange, withBag, type Change, type Subject } from "../write";
import type { WriteRun } from "../write-run";
import { keyPath, refuseAt, rowsNamed, type Element, type Parent } from "./elements";

// An unowned relation: only which rows are linked changes.

interface Pair {
  readonly parent: Parent;
  readonly row: RelatedRow;
  readonly path: string;
  readonly given?: unknown;
}

/** `set` leaves exactly the elements linked, of all that the field would read. Gives whether anything changed. */
export async function writeLinks(
  run: WriteRun,
  assigned: AssignedRelation,
  parents: readonly Parent[],
  elements: readonly Element[],
  mode: "set" | "link" | "unlink",
): Promise<boolean> {
  const { relation } = assigned;
  const rows = await rowsNamed(run, assigned, elements);
  const wanted = new Map(parents.map((parent) => [parent, new Map<string, Pair>()]));
  for (const element of elements) {
    const { parent, path, given } = element;
    const row = rows.get(element);
    if (row) wanted.get(parent)!.set(spelt(row.key), { parent, row, path, given });
    else if (!element.named)
      refuseAt(
        parent,
        keyPath(assigned, element),
        "it is missing. A linked row is named by its key, and must exist already",
      );
    // In a batch, the row may be one that is yet to be inserted.
    else if (mode !== "unlink" && run.hasBatched) throw new BatchMissed();
    else if (mode !== "unlink") refuseAt(parent, keyPath(assigned, element), noSuchRow(relation.inverseEntityMetadata));
  }

  const removed: Pair[] = [];
  const added: Pair[] = [];
  for (const [parent, named] of wanted) {
    for (const row of parent.members) {
      const pair = named.get(spelt(row.key));
      named.delete(spelt(row.key));
      if (mode === "set" ? !pair : mode === "unlink" && pair) removed.push(pair ?? { parent, row, path: parent.path });
    }
    if (mode !== "unlink") for (const pair of named.values()) added.push(pair);
  }
  await (relation.isManyToMany ? writeJunction : repoint)(run, assigned, removed, added);
  return removed.length + added.length > 0;
}

async function writeJunction(
  run: WriteRun,
  assigned: AssignedRelation,
  removed: readonly Pair[],
  added: readonly Pair[],
): Promise<void> {
  const { entity, cells, remove } = assigned.junction();
  const subjectOf = ({ parent, row, path }: Pair): Subject =>
    withBag({ args: [undefined, parent.anchors], path }, ROW_BAG, row.far);
  await changeEach(run, remove, removed.map(subjectOf));
  if (added.length === 0) return;
  // A link that the field does not read, or that the other side has just made, is there already.
  const { dialect, driver } = run.planning;
  const ending = dialect.writes.unlessPresent(driver.escape(cells[0]!.column.databaseName));
  for (const { bound } of await statementsFor(
    run,
    entity,
    added.map((pair) => ({ ...subjectOf(pair), cells })),
  ))
    await run.session.change({ ...bound, sql: bound.sql + ending });
}

/** The link is the related row's own foreign key, so this is an update of that row. */
async function repoint(
  run: WriteRun,
  assigned: AssignedRelation,
  removed: readonly Pair[],
  added: readonly Pair[],
): Promise<void> {
  const inverse = assigned.relation.inverseRelation!;
  const [lost] = removed;
  if (lost && !canBeEmptied(inverse)) {
    const { name } = inverse.entityMetadata;
    refuseAt(
      lost.parent,
      lost.path,
      `a ${name} cannot be unlinked, since its ${inverse.propertyPath} cannot be null. Delete it, or link it elsewhere`,
    );
  }
  // One that is the parent's already, and that the field does not read, has nothing to change.
  const moved = added.filter(({ parent, row }) => spelt(row.far) !== spelt(parent.anchors));
  await applyWrites(
    run,
    removed.map(({ row, path }) => repointing(run, assigned, row, undefined, path)),
  );
  await applyWrites(
    run,
    moved.map(({ parent, row, path }) => repointing(run, assigned, row, parent.anchors, path)),
  );
  for (const { given } of [...removed, ...moved])
    if (isRecord(given)) advanceShownVersion(run, assigned.nested.model, given);
}

/** The update that points a related row at a parent, or at none. */
export function repointing(
  run: WriteRun,
  assigned: AssignedRelation,
  row: RelatedRow,
  anchors: Row | undefined,
  path: string,
): Change {
  const inverse = assigned.relation.inverseRelation!;
  const values = clearedColumns(inverse).map((column) => anchors?.[inverse.joinColumns.indexOf(column)] ?? null);
  const placement = { writes: assigned.repointWrites(), anchors: [...row.key, ...values], params: undefined };
  return prepareChange(run.call, "update", {}, path, placement);
}

/** The row's version has advanced unchecked. A TO that was current stays so, and one that was stale stays stale. */
export function advanceShownVersion(
  run: WriteRun,
  { main, fields }: ReadModel,
  to: Values,
  source = main.source(),
): void {
  for (const field of fields) {
    if (
      field.kind !== "value" ||
      field.expr.op !== "column" ||
      field.expr.source !== source ||
      !field.expr.column.isVersion
    )
      continue;
    const { name, expr, options } = field;
    if (to[name] === undefined || to[name] === null || Object.isFrozen(to)) continue;
    const error = (message: string): Error => new TOValueError("A version does not fit:", [{ path: name, message }]);
    const current = {
      bag: CLASS_BAG,
      name,
      type: expr.type,
      use: "compared",
      transformer: options.transformer,
      error,
    } as const;
    run.set(to, name, compileNextVersion(expr, current, options, run.planning)(to[name]));
  }
}
