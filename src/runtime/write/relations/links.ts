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
import { statementsFor } from "../insert-texts";
import { changeEach } from "../repeat";
import { prepareChange, withBag, type Change, type Subject } from "../write";
import type { WriteRun } from "../write-run";
import { keyPath, refuseAt, rowsNamed, type Element, type Parent } from "./elements";
import { requireApart, stillInPlace, type Child } from "./rivals";

// An unowned relation: only which rows are linked changes.

interface Pair extends Child {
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
  if (relation.isManyToMany) return writeJunction(run, assigned, removed, added, mode === "link");
  requireApart(assigned, parents, added);
  return repoint(run, assigned, removed, added);
}

async function writeJunction(
  run: WriteRun,
  assigned: AssignedRelation,
  removed: readonly Pair[],
  added: readonly Pair[],
  mustCount: boolean,
): Promise<boolean> {
  const { entity, cells, remove } = assigned.junction();
  const subjectOf = ({ parent, row, path }: Pair): Subject =>
    withBag({ args: [undefined, parent.anchors], path }, ROW_BAG, row.far);
  let changed = await changeEach(run, remove, removed.map(subjectOf));
  if (added.length === 0) return changed > 0;
  // A link that was not read, or that the other side has just made, is there already.
  const { dialect, driver } = run.planning;
  const ending = dialect.writes.unlessPresent(driver.escape(cells[0]!.column.databaseName));
  const ignoring = mustCount ? dialect.writes.ignoringFailures : undefined;
  const rows = added.map((pair) => ({ ...subjectOf(pair), cells }));
  for (const { bound, count } of await statementsFor(run, entity, rows)) {
    const strict = { ...bound, sql: bound.sql + ending };
    const inserted = await run.session.change(ignoring ? { ...bound, sql: ignoring(bound.sql) } : strict);
    // A row may have been passed over for another reason than being there.
    if (ignoring && inserted < count) await run.session.change(strict);
    changed += inserted;
  }
  return changed > 0;
}

/** The link is the related row's own foreign key, so this is an update of that row. */
async function repoint(
  run: WriteRun,
  assigned: AssignedRelation,
  leftOut: readonly Pair[],
  added: readonly Pair[],
): Promise<boolean> {
  const inverse = assigned.relation.inverseRelation!;
  const removed = await stillInPlace(run, assigned, leftOut);
  const doubtful = added.filter(({ parent, row }) => run.mayBeStale || spelt(row.far) === spelt(parent.anchors));
  const linked = new Set(await stillInPlace(run, assigned, doubtful, ({ parent }) => parent.anchors));
  const moved = added.filter((pair) => !linked.has(pair));
  const [lost] = removed;
  if (lost && !canBeEmptied(inverse)) {
    const { name } = inverse.entityMetadata;
    refuseAt(
      lost.parent,
      lost.path,
      `a ${name} cannot be unlinked, since its ${inverse.propertyPath} cannot be null. Delete it, or link it elsewhere`,
    );
  }
  await applyWrites(
    run,
    removed.map(({ row, path }) => repointing(run, assigned, row, undefined, path)),
  );
  if (assigned.relation.isOneToOne)
    await releaseDeleted(
      run,
      assigned,
      moved.map(({ parent }) => parent),
    );
  await applyWrites(
    run,
    moved.map(({ parent, row, path }) => repointing(run, assigned, row, parent.anchors, path)),
  );
  for (const { given } of [...removed, ...moved])
    if (isRecord(given)) advanceShownVersion(run, assigned.nested.model, given);
  return removed.length + moved.length > 0;
}

/** Soft-deleted rows would go on holding a one-to-one's only place, or a parent that is to go. */
export async function releaseDeleted(
  run: WriteRun,
  assigned: AssignedRelation,
  parents: readonly Parent[],
): Promise<void> {
  const inverse = assigned.relation.inverseRelation!;
  if (!inverse.entityMetadata.deleteDateColumn || !canBeEmptied(inverse)) return;
  await changeEach(
    run,
    assigned.vacate(),
    parents.map(({ anchors, path }) => ({ args: [undefined, anchors], path })),
  );
}

/** The update that points a related row at a parent, or at none. */
function repointing(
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
