import type { Assignment } from "../../resolve/classes/assignments";
import type { ClassSource } from "../../resolve/classes/class-source";
import type { ValueField } from "../../resolve/classes/read-model";
import { resolveWrite, type WriteModel } from "../../resolve/classes/write-model";
import { sameColumn } from "../../resolve/model/entity-model";
import type { Expr, Parameter, Source } from "../../resolve/model/query-tree";
import { CLASS_BAG, OWN_BAG, Resolution, type ResolveOptions } from "../../resolve/model/resolution";
import { columnOf, compareExact } from "../../resolve/model/tree-nodes";
import { descendantsOf, equalitiesOf, parametersOf } from "../../resolve/model/tree-search";
import { fixedBy, rowIdentity } from "../../resolve/model/uniqueness";
import { compileEncoder, type Encoder } from "../../values/encode";
import { compileNextVersion } from "../../values/next-version";
import type { Planned } from "../sql/plans-by-value-kind";
import { Projection } from "../sql/projection";
import { buildSelect } from "../sql/query-builder";
import { fitsRowTable, replaceByRowTable } from "../sql/row-table";
import { SqlWriter, type Planning } from "../sql/sql-writer";
import type { Statement } from "../sql/statement";
import { changeStatement, type RowChange, type WriteKind } from "./row-change";
import { keepingUnseen } from "./write-back";

/** A field that holds a written row's version. */
export interface VersionLock {
  readonly field: string;
  readonly condition: Expr;
  /** The field's value after the write, from its value before. */
  readonly advance: (value: unknown) => unknown;
}

/** The change of one row that the locator has found. */
export interface Target {
  readonly change: RowChange;
  readonly statement: Statement;
  readonly assignments: readonly Assignment[];
  /** The positions of the row's key in the locator's result. */
  readonly key: readonly number[];
  readonly version: VersionLock | undefined;
}

/** One statement for many TOs. */
export interface Batch {
  readonly statement: Statement;
  readonly parts: readonly { readonly parameter: Parameter; readonly encode: Encoder }[];
  /** The positions in `parts` of the primary key. */
  readonly key: readonly number[];
}

/**
 * A write is one statement where its id is the primary key and it stays in its own row. Any other finds and
 * locks its row first, and then changes each row by its key.
 */
export interface WritePlan extends Planned {
  readonly className: string;
  readonly direct: Statement | undefined;
  readonly batch: Batch | undefined;
  readonly locator: Statement;
  /** The root first. */
  readonly targets: readonly [Target, ...Target[]];
  readonly idNames: readonly string[];
}

/** `skipped` holds the positions of the assignments whose fields are undefined. */
export function compileWrite(
  planning: Planning,
  source: ClassSource,
  kind: WriteKind,
  skipped: readonly number[],
  kindOf: ResolveOptions["kindOf"],
): WritePlan {
  const model = resolveWrite(source, new Resolution(planning.dataSource.entityMetadatas, { kindOf }));
  const { query, root, scope } = model;
  const assignments = kind === "delete" ? [] : model.assignments.filter((_, i) => !skipped.includes(i));
  const writer = new SqlWriter(planning);
  const projection = new Projection(writer, query);
  const sources = [...new Set([root, ...assignments.map((assignment) => assignment.source)])];
  const targets = sources.map((written) => compileTarget(planning, model, kind, written, assignments, projection)) as [
    Target,
    ...Target[],
  ];

  // Through a to-many join one row may match many times, so two matches prove nothing there.
  const mayRepeat = !rowIdentity(query)?.every(fixedBy(query, keyOf(root)));
  const { dialect } = planning;
  const locate =
    buildSelect(writer, query, projection.selected).getQuery() +
    (mayRepeat ? "" : dialect.limit("2", undefined)) +
    dialect.lock("update", writer.escape(root.alias));

  const { version } = targets[0];
  const change: RowChange = {
    kind,
    source: root,
    set: assignments.map((assignment) => ({ column: assignment.column, value: keepingUnseen(planning, assignment) })),
    where: [...query.where, ...root.on, ...(version ? [version.condition] : [])],
  };
  const keyValues = keyOf(root).map(
    (column) => equalitiesOf(query.where).find(({ subject }) => subject.key === column.key)?.value,
  );
  const isDirect =
    targets.length === 1 &&
    root === query.sources[0] &&
    keyValues.every(Boolean) &&
    change.where.every((condition) => staysInRow(condition, root)) &&
    assignments.every((assignment) => isLocal(assignment, assignments));
  return {
    className: source.name,
    direct: isDirect ? changeStatement(new SqlWriter(planning), change) : undefined,
    batch:
      isDirect && assignments.length > 0
        ? compileBatch(planning, change, keyValues as Expr[], scope.resolution)
        : undefined,
    locator: writer.statement(locate, projection.columns),
    targets,
    idNames: [...new Set(parametersOf(query.where).map(({ name }) => name))],
    loose: scope.resolution.loose,
  };
}

function keyOf(source: Source): Expr[] {
  return source.entity.primaryColumns.map((column) => columnOf(source, column));
}

function staysInRow(expr: Expr, source: Source): boolean {
  return descendantsOf([expr]).every(
    (part) =>
      part.op !== "subquery" && (part.op !== "column" || (part.source === source && !part.column.isVirtualProperty)),
  );
}

/** MySQL would let a value see the new value of a column that is assigned before it. */
function isLocal(assignment: Assignment, all: readonly Assignment[]): boolean {
  const { source, value } = assignment;
  const isAssignedElsewhere = (part: Expr): boolean =>
    part.op === "column" &&
    all.some((other) => other !== assignment && other.source === source && sameColumn(other.column, part.column));
  return staysInRow(value, source) && !descendantsOf([value]).some(isAssignedElsewhere);
}

function compileTarget(
  planning: Planning,
  model: WriteModel,
  kind: WriteKind,
  source: Source,
  all: readonly Assignment[],
  projection: Projection,
): Target {
  const located = (expr: Expr, use: Parameter["use"]): Expr =>
    model.scope.resolution.parameter({
      bag: OWN_BAG,
      name: String(projection.exact(expr)),
      type: expr.type,
      use,
      exact: true,
      error: Error,
    });
  const assignments = all.filter((assignment) => assignment.source === source);
  const set = assignments.map((assignment) => ({
    column: assignment.column,
    value: isLocal(assignment, all) ? keepingUnseen(planning, assignment) : located(assignment.value, "assigned"),
  }));
  const field = model.fieldReading(source, source.entity.versionColumn);
  const version = field && versionLock(planning, model, source, field);
  const where = [
    ...keyOf(source).map((column) => compareExact("=", column, located(column, "compared"))),
    ...(version ? [version.condition] : []),
  ];
  const change = { kind, source, set, where };
  return {
    change,
    statement: changeStatement(new SqlWriter(planning), change),
    assignments,
    key: keyOf(source).map((column) => projection.exact(column)),
    version,
  };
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

function compileBatch(
  planning: Planning,
  change: RowChange,
  keyValues: readonly Expr[],
  resolution: Resolution,
): Batch | undefined {
  const parameters = parametersOf([...change.where, ...change.set.map(({ value }) => value)]);
  const key = keyValues.map((value) => (value.op === "parameter" ? parameters.indexOf(value.parameter) : -1));
  const changesKey = change.set.some(({ column }) => column.isPrimary);
  if (!planning.dialect.rowTables || key.includes(-1) || changesKey || !parameters.every(fitsRowTable))
    return undefined;
  const writer = new SqlWriter(planning);
  const rows = replaceByRowTable(writer, parameters, resolution.alias("batch"));
  const parts = parameters.map((parameter) => ({ parameter, encode: compileEncoder(parameter, planning) }));
  return { statement: changeStatement(writer, change, rows), parts, key };
}
