import type { Row } from "../../dialects/drivers/driver";
import type { Assignment } from "../../resolve/classes/assignments";
import type { ValueField } from "../../resolve/classes/read-model";
import type { WriteModel } from "../../resolve/classes/write-model";
import { sameColumn } from "../../resolve/model/entity-model";
import { isTree, linkColumnsOf } from "../../resolve/model/foreign-keys";
import type { Expr, Source } from "../../resolve/model/query-tree";
import { CLASS_BAG, ROW_BAG } from "../../resolve/model/resolution";
import { bareSource, equalToStored, primaryKeyOf, storedValue } from "../../resolve/model/stored-values";
import { choose, columnOf, compareExact, integer } from "../../resolve/model/tree-nodes";
import { descendantsOf, staysInRow } from "../../resolve/model/tree-search";
import { typeOfColumn } from "../../resolve/model/value-type";
import { withoutTransformer } from "../../values/conversion";
import { compileDecoder } from "../../values/decode";
import { asFindGives, constantValue } from "../../values/entity-values";
import { compileNextVersion } from "../../values/next-version";
import { TransformerChain, transformersOf } from "../../values/transformers";
import { EntityImage, loadedColumns } from "../read/entity-image";
import type { Repeatable } from "../sql/repeatable";
import type { Selection } from "../sql/selection";
import type { Planning } from "../sql/sql-writer";
import { eventOf, repeatableChange, type ColumnValue, type RowChange, type WriteKind } from "./row-change";
import { afterWrite, mayLeaveScope, readGuards, updateGuards, type ReadGuard } from "./scope-guards";

/** A field that holds a written row's version. */
export interface VersionLock {
  readonly field: string;
  readonly condition: Expr;
  /** The field's value after the write, from its value before. */
  readonly advance: (value: unknown) => unknown;
}

/** An assignment, with what the locator tells of it. */
export interface Setting extends Assignment {
  /** Whether the column keeps its stored value after all. */
  readonly keeps: Expr | undefined;
}

/** The change of one row that the locator has found. Positions are those of the locator's result. */
export interface Target {
  readonly change: RowChange;
  readonly statement: Repeatable;
  readonly assignments: readonly Assignment[];
  readonly key: readonly number[];
  /** The key as the write leaves it. */
  readonly newKey: readonly number[];
  readonly version: VersionLock | undefined;
  /** The deletes of the link rows that go with the row. */
  readonly links: readonly Repeatable[];
  /** Whether the write takes a node of a tree from its place. */
  readonly movesNode: boolean;
  readonly guards: readonly ReadGuard[];
  /** Whether only the written rows can tell if the row is still in scope. */
  readonly mayLeaveScope: boolean;
  /** Present under `listeners: true`. */
  readonly throughEntity: ThroughEntity | undefined;
}

export interface ThroughEntity {
  readonly image: EntityImage;
  /** For each assignment: where the locator says that it is kept, and gives the value that only a database can compute. */
  readonly located: readonly { readonly keeps: number | undefined; readonly computed: ComputedValue | undefined }[];
}

export type ComputedValue = (row: Row) => unknown;

/** MySQL would let a value see the new value of a column that is assigned before it. */
export function isLocal(assignment: Assignment, all: readonly Assignment[]): boolean {
  const { source, value } = assignment;
  const isAssignedElsewhere = (part: Expr): boolean =>
    part.op === "column" &&
    all.some((other) => other !== assignment && other.source === source && sameColumn(other.column, part.column));
  return staysInRow(value, source) && !descendantsOf([value]).some(isAssignedElsewhere);
}

export function valueToStore({ source, column, value, keeps }: Setting): Expr {
  return keeps ? choose(keeps, columnOf(source, column), value) : value;
}

export function compileTarget(
  planning: Planning,
  model: WriteModel,
  kind: WriteKind,
  source: Source,
  all: readonly Setting[],
  locator: Selection,
): Target {
  const { entity } = source;
  const settings = all.filter((setting) => setting.source === source);
  const set = settings.map((setting): ColumnValue => {
    const { column, value, keeps } = setting;
    if (!isLocal(setting, all))
      return { column, value: storedValue(ROW_BAG, locator.exact(value), value.type, "assigned") };
    const kept = keeps && compareExact("=", storedValue(ROW_BAG, locator.flag(keeps), integer(1).type), integer(1));
    return { column, value: valueToStore({ ...setting, keeps: kept }) };
  });
  const field = model.addressing?.unversioned ? undefined : model.fieldReading(source, entity.versionColumn);
  const version = field && versionLock(planning, model, source, field);
  const keyColumns = primaryKeyOf(source);
  const key = keyColumns.map((column) => locator.exact(column));
  const change = {
    kind,
    source,
    set,
    where: [...equalToStored(keyColumns, ROW_BAG, key), ...(version ? [version.condition] : [])],
  };
  const { resolution } = model.scope;
  const isRemoval = eventOf(change) === "Remove";
  const placing = [...entity.primaryColumns, ...(entity.treeParentRelation?.joinColumns ?? [])];
  return {
    change,
    statement: repeatableChange(planning, change),
    assignments: settings,
    key,
    newKey: keyColumns.map((column) => locator.exact(afterWrite(column, settings))),
    version,
    links: isRemoval ? linkDeletes(planning, source, locator) : [],
    movesNode:
      isTree(entity) &&
      (isRemoval || settings.some(({ column }) => placing.some((other) => sameColumn(other, column)))),
    guards: readGuards(updateGuards(source, settings, resolution), locator),
    mayLeaveScope: kind === "update" && mayLeaveScope(source, all, resolution),
    throughEntity: model.read.source.listeners
      ? {
          image: new EntityImage(source, loadedColumns(entity), locator, planning),
          located: settings.map((setting) => ({
            keeps: setting.keeps && locator.flag(setting.keeps),
            computed: computedValue(planning, setting, locator),
          })),
        }
      : undefined,
  };
}

/** Undefined where the value is known without the database. */
export function computedValue(
  planning: Planning,
  { column, value }: ColumnValue,
  selection: Selection,
): ComputedValue | undefined {
  if (value.op === "parameter" || constantValue(value) !== undefined) return undefined;
  // The expression gives a stored value, which the assigned column's transformers then read.
  const plain = {
    ...value,
    type: { ...value.type, column: value.type.column && withoutTransformer(value.type.column) },
  };
  const position = selection.value(plain);
  const decode = compileDecoder(plain, planning);
  const type = typeOfColumn(column);
  const chain = new TransformerChain(transformersOf(type.column), type, false);
  return (row) => chain.from(asFindGives(decode ? decode(row[position]) : row[position], type, planning));
}

function linkDeletes(planning: Planning, source: Source, locator: Selection): Repeatable[] {
  return linkColumnsOf(planning.dataSource.entityMetadatas, source.entity).map(({ junction, columns }) => {
    const link = bareSource(junction, "link");
    const positions = columns.map(({ referencedColumn }) => locator.exact(columnOf(source, referencedColumn!)));
    const where = equalToStored(
      columns.map((column) => columnOf(link, column)),
      ROW_BAG,
      positions,
    );
    return repeatableChange(planning, { kind: "delete", source: link, set: [], where });
  });
}

function versionLock(planning: Planning, model: WriteModel, source: Source, field: ValueField): VersionLock {
  const column = columnOf(source, source.entity.versionColumn!);
  const { name, options } = field;
  const current = model.scope.resolution.parameter({
    bag: CLASS_BAG,
    name,
    type: column.type,
    use: "compared",
    error: Error,
    ...model.fieldParameter(name),
  });
  const advance = compileNextVersion(column, current.parameter, options, planning);
  return { field: name, condition: compareExact("=", column, current), advance };
}
