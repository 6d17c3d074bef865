import { isDeepStrictEqual } from "node:util";
import type { Row } from "../../../dialects/drivers/driver";
import { loadedColumns, type EntityImage } from "../../../plan/read/entity-image";
import { isSet } from "../../../plan/sql/selection";
import type { Planning } from "../../../plan/sql/sql-writer";
import { eventOf } from "../../../plan/write/row-change";
import { dependsOn } from "../../../plan/write/shown-columns";
import type { Target } from "../../../plan/write/target-plan";
import type { Field } from "../../../resolve/classes/read-model";
import { isForeignKeyOnly, sameColumn, type Column, type Entity } from "../../../resolve/model/entity-model";
import { relationsHolding } from "../../../resolve/model/foreign-keys";
import { typeOfColumn } from "../../../resolve/model/value-type";
import { isPlainObject } from "../../../support/objects";
import { relatedIn, setColumn, setRelated, sharedLast, valueIn } from "../../../values/entity-columns";
import { TransformerChain, transformersOf } from "../../../values/transformers";
import { broadcast } from "../../connection/typeorm-internals";
import { reread, shownValue } from "../copy-back";
import { keyAt, type Located } from "../locate";
import { keySubject, type Change } from "../write";
import type { WriteRun } from "../write-run";
import { Cascades } from "./cascades";
import { assign, eagerRelationsOf, isEntityColumn, loadEntity } from "./entities";
import { entityValueOf, hookedValues, type ChangeHearing } from "./hearing";

// An update or a delete as `save()`, `remove()` and `softRemove()` make it, on the row that the locator has locked.

export async function hearEntityChange(run: WriteRun, located: Located, target: Target): Promise<ChangeHearing> {
  const { image } = target.throughEntity!;
  const { row } = located;
  const entity = await loadEntity(run, image, row, await eagerRelationsOf(run, image, row));
  const stored = await loadEntity(run, image, row);
  const metadata = image.entityOf(row);
  // TypeORM shows each foreign key of the stored row as an object that holds the key.
  for (const { column } of sharedLast(image.columns.map((column) => ({ column }))))
    if (isForeignKeyOnly(column)) setColumn(stored, column, image.valueOf(row, column));
  return (target.change.kind === "update" ? hearUpdate : hearRemoval)(run, located, target, {
    metadata,
    entity,
    stored,
  });
}

interface Loaded {
  readonly metadata: Entity;
  readonly entity: object;
  /** A second copy, which keeps the values from before the write. */
  readonly stored: object;
}

async function hearUpdate(run: WriteRun, located: Located, target: Target, loaded: Loaded): Promise<ChangeHearing> {
  const { planning, session } = run;
  const { write, row } = located;
  const { metadata, entity, stored } = loaded;
  // The other columns of a composite key stay as they are.
  for (const { column } of target.assignments) {
    for (const relation of isForeignKeyOnly(column) ? relationsHolding(metadata, column) : [])
      if (relatedIn(entity, relation) === undefined) setRelated(entity, relation, relatedIn(stored, relation));
  }
  for (const assignment of sharedLast(target.assignments)) {
    const { keeps, computed } = target.throughEntity!.located[target.assignments.indexOf(assignment)]!;
    if (keeps !== undefined && isSet(row, keeps)) continue;
    const { column } = assignment;
    // A hidden column was not loaded, so whatever it holds is an initialiser's.
    if (!column.isSelect) setColumn(stored, column, undefined);
    assign(entity, column, computed ? computed(row) : entityValueOf(assignment, write, planning));
  }
  const saveLoaded = new Cascades(run, metadata, entity).watchLoaded();

  let changed = changedColumns(planning, loaded);
  // As in save(), nobody hears of a write that changes nothing. A password that was read is so not hashed again.
  if (changed.length === 0) return { isUnchanged: true, after: () => Promise.resolve() };
  const announce = (event: string): Promise<void> => {
    const relations = metadata.relationsWithJoinColumns.filter(({ joinColumns }) =>
      joinColumns.some((key) => changed.includes(key)),
    );
    return broadcast(
      session.runner,
      event,
      metadata,
      entity,
      stored,
      changed.filter(({ isVirtual }) => !isVirtual),
      relations,
    );
  };
  await announce("BeforeUpdate");
  changed = changedColumns(planning, loaded);
  const values = changed.map((column) => valueIn(entity, column));
  return {
    set: hookedValues(write, changed, values),
    values,
    async after(key) {
      const fresh = await mergeChanged(run, write, loaded, key);
      await saveLoaded();
      await announce("AfterUpdate");
      const assigned = target.assignments.map(({ column }) => column);
      if (fresh)
        await copyChanges(run, located, target, [...assigned, ...changed, ...automaticColumns(metadata)], fresh);
    },
  };
}

async function hearRemoval(run: WriteRun, { write }: Located, target: Target, loaded: Loaded): Promise<ChangeHearing> {
  const { runner } = run.session;
  const { metadata, entity, stored } = loaded;
  const event = eventOf(target.change);
  const identifier = metadata.getEntityIdMap(entity);
  const cascades = new Cascades(run, metadata, entity);
  await broadcast(runner, `Before${event}`, metadata, entity, stored, identifier);
  await cascades.remove(event, "dependents");
  return {
    async after(key) {
      await cascades.remove(event, "referred");
      if (event === "SoftRemove") await mergeChanged(run, write, loaded, key);
      else for (const column of metadata.primaryColumns) column.setEntityValue(entity, undefined);
      await broadcast(runner, `After${event}`, metadata, entity, stored, identifier);
    },
  };
}

function changedColumns(planning: Planning, { metadata, entity, stored }: Loaded): Column[] {
  const changed = metadata.columns.filter((column) => {
    if (!isEntityColumn(column) || !column.isUpdate || column.isVersion || column.asExpression) return false;
    const now = valueIn(entity, column);
    return now !== undefined && !isSameValue(now, valueIn(stored, column), column, planning);
  });
  return changed.filter((column, i) => changed.findIndex((other) => sameColumn(other, column)) === i);
}

function isSameValue(a: unknown, b: unknown, column: Column, planning: Planning): boolean {
  if (!isDeepStrictEqual(a, b)) return false;
  const type = typeOfColumn(column);
  if (typeof a !== "object" || a === null || isPlainObject(a) || !type.column?.transformer) return true;
  // A value object may keep its state in private fields, which only its transformer sees.
  const chain = new TransformerChain(transformersOf(type.column), type, planning.dialect.exactNumbersAsText);
  return isDeepStrictEqual(chain.to(a), chain.to(b));
}

function automaticColumns({ columns }: Entity): Column[] {
  return columns.filter((column) => column.isUpdateDate || column.isDeleteDate || column.asExpression);
}

interface Fresh {
  readonly image: EntityImage;
  readonly row: Row;
  readonly key: Row;
}

/** Gives the entity the values that the database has advanced or computed. */
async function mergeChanged(
  run: WriteRun,
  { writes }: Change,
  { metadata, entity }: Loaded,
  key: Row,
): Promise<Fresh | undefined> {
  const shown = writes.shown.plain.map(({ column }) => column).filter((column) => metadata.columns.includes(column));
  const { image, byKey } = writes.storedRow(metadata, [...new Set([...loadedColumns(metadata), ...shown])]);
  const [row] = await run.session.rows(byKey.one.bind(keySubject(key).args));
  if (!row) return undefined;
  for (const column of [...automaticColumns(metadata), ...(metadata.versionColumn ? [metadata.versionColumn] : [])])
    column.setEntityValue(entity, image.valueOf(row, column));
  return { image, row, key };
}

/** The TO shows each changed column as a read now would: a value that was encrypted on its way in is plain again. */
async function copyChanges(
  run: WriteRun,
  { write, row }: Located,
  target: Target,
  columns: readonly Column[],
  fresh: Fresh,
): Promise<void> {
  const { writes, plan, to } = write;
  const [root] = plan.targets;
  const { source } = target.change;
  // A key that is read through a join shows as null where its row is hidden, so it is read again.
  const joined = writes.shown.plain.flatMap(({ field }) =>
    field.expr.op === "column" && field.expr.source !== writes.outline.model.twin ? [field] : [],
  );
  if (target === root) {
    const shown = writes.shown.plain.filter(
      ({ field, column }) => !joined.includes(field) && columns.some((other) => sameColumn(other, column)),
    );
    const loaded = shown.length > 0 ? await loadEntity(run, fresh.image, fresh.row) : undefined;
    for (const { field, column } of shown)
      run.set(to, field.name, shownValue(field, column, fresh.image, fresh.row, loaded));
  }
  const key = target === root ? fresh.key : keyAt(row, root.newKey);
  const isStale = (_: Change, field: Field): boolean =>
    target === root
      ? field.kind !== "ref" && dependsOn(writes.outline.model, field, columns)
      : columns.some((column) => plan.model.fieldReading(source, column)?.name === field.name);
  await reread(run, writes, [{ write, key }], isStale, [...writes.shown.derived, ...joined]);
}
