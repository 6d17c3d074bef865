import type { Echo } from "../../resolve/classes/assignments";
import { AliasScope } from "../../resolve/model/alias-scope";
import { sameColumn, sameTable, type Column, type Entity, type Relation } from "../../resolve/model/entity-model";
import { isSharedColumn, relationsHolding } from "../../resolve/model/foreign-keys";
import type { ColumnExpr, Expr, Query, Source } from "../../resolve/model/query-tree";
import { Resolution, ROW_BAG, type ResolveOptions } from "../../resolve/model/resolution";
import { equalToStored, primaryKeyOf } from "../../resolve/model/stored-values";
import { and, call, columnOf, compareExact, exists, FALSE, integer, isNull, or } from "../../resolve/model/tree-nodes";
import { conjunctsOf, descendantsOf, staysInRow } from "../../resolve/model/tree-search";
import type { Planned } from "../sql/plans-by-value-kind";
import type { Repeatable } from "../sql/repeatable";
import { Selection } from "../sql/selection";
import type { Planning } from "../sql/sql-writer";
import type { ColumnValue } from "./row-change";

/** A condition that new values must meet under scopes. It is tested before they are written. */
export interface ScopeGuard {
  readonly condition: Expr;
  /** The assigned columns that are to blame. */
  readonly columns: readonly Column[];
  readonly message: string;
}

/** An assigned value, as a guard sees it. */
interface NewValue extends ColumnValue {
  readonly keeps?: Expr | undefined;
  readonly echo?: Echo | undefined;
}

export const LEAVES_SCOPE = "the row would be out of scope";

/** The same answer whether the row is hidden or absent, so that it tells nothing of other callers' rows. */
export function noSuchRow({ name }: Entity): string {
  return `no ${name} has this key`;
}

/** A parameter that is assigned takes its type from the column. One that is compared needs it spelt out. */
export function asCompared(value: Expr): Expr {
  if (value.op !== "parameter" || value.parameter.use === "compared") return value;
  return { ...value, parameter: { ...value.parameter, use: "compared" }, key: `compared:${value.key}` };
}

/** A column as the write leaves it, in the column's own type and collation. */
export function afterWrite(stored: ColumnExpr, values: readonly NewValue[]): Expr {
  const given = values.find(({ column }) => sameColumn(column, stored.column));
  return given
    ? call("case", [given.keeps ?? FALSE, stored, asCompared(given.value)], { ...stored.type, nullable: true })
    : stored;
}

/** The assigned columns that conditions read, in any row of the entity's table. */
export function columnsRead(conditions: readonly Expr[], entity: Entity, values: readonly ColumnValue[]): Column[] {
  const read = descendantsOf(conditions).filter(
    (part): part is ColumnExpr => part.op === "column" && sameTable(part.source.entity, entity),
  );
  return values.map(({ column }) => column).filter((column) => read.some((part) => sameColumn(part.column, column)));
}

export function scopeConditions(source: Source, resolution: Resolution): Expr[] {
  return resolution.catalog.scopes.conditionsOn(source, resolution).flatMap(conjunctsOf);
}

/** What an update must meet, as far as the row and the rows that it points at can tell. */
export function updateGuards(source: Source, values: readonly NewValue[], resolution: Resolution): ScopeGuard[] {
  const updated = (expr: Expr): Expr => {
    if (expr.op === "column") return afterWrite(expr, values);
    return expr.op === "call" ? call(expr.name, expr.args.map(updated), expr.type, expr.detail) : expr;
  };
  const staying = scopeConditions(source, resolution).flatMap((condition) => {
    const columns = staysInRow(condition, source) ? columnsRead([condition], source.entity, values) : [];
    return columns.length > 0 ? [{ condition: updated(condition), columns, message: LEAVES_SCOPE }] : [];
  });
  const pointing = scopedRelations(source.entity, values, resolution).map((relation) => {
    const stored = relation.joinColumns.map((column) => columnOf(source, column));
    // A key that stays as it is may point at a row that the caller cannot see.
    const isUnchanged = stored.flatMap((column) => {
      const given = values.find((value) => sameColumn(value.column, column.column));
      if (!given) return [];
      return given.echo?.hiddenBy && given.keeps ? given.keeps : compareExact("=", column, afterWrite(column, values));
    });
    const guard = keyGuard(
      relation,
      stored.map((column) => afterWrite(column, values)),
      values,
      resolution,
    );
    return { ...guard, condition: or([and(isUnchanged), guard.condition]) };
  });
  return [...staying, ...pointing];
}

/** That each key of a new row points at a row in scope. */
export function insertGuards(entity: Entity, values: readonly ColumnValue[], resolution: Resolution): ScopeGuard[] {
  return scopedRelations(entity, values, resolution).flatMap((relation) => {
    const key = relation.joinColumns.flatMap(
      (part) => values.find(({ column }) => sameColumn(column, part))?.value ?? [],
    );
    return key.length === relation.joinColumns.length
      ? [keyGuard(relation, key.map(asCompared), values, resolution)]
      : [];
  });
}

function scopedRelations(entity: Entity, values: readonly ColumnValue[], { catalog }: Resolution): Relation[] {
  const relations = new Set(values.flatMap(({ column }) => relationsHolding(entity, column)));
  return [...relations].filter(({ inverseEntityMetadata }) => catalog.scopes.covers(inverseEntityMetadata));
}

function keyGuard(
  relation: Relation,
  key: readonly Expr[],
  values: readonly ColumnValue[],
  resolution: Resolution,
): ScopeGuard {
  const { inverseEntityMetadata: entity, joinColumns } = relation;
  const aliases = new AliasScope(resolution, undefined, { deleted: true, outOfScope: false });
  const target = aliases.addEntity(entity, relation.propertyName, "inner");
  const where = joinColumns.map(({ referencedColumn }, i) =>
    compareExact("=", columnOf(target, referencedColumn!), key[i]!),
  );
  const assigned = joinColumns.filter((part) => values.some(({ column }) => sameColumn(column, part)));
  const own = assigned.filter((column) => !isSharedColumn(relation, column));
  return {
    // PostgreSQL learns a placeholder's type from its first use, so the null tests come last.
    condition: or([exists({ ...aliases.query, select: [integer(1)], where }), ...key.map(isNull)]),
    columns: own.length > 0 ? own : assigned,
    message: noSuchRow(entity),
  };
}

/** A guard, and where a statement's result says whether it is met. */
export interface ReadGuard extends ScopeGuard {
  readonly position: number;
}

export function readGuards(guards: readonly ScopeGuard[], selection: Selection): ReadGuard[] {
  return guards.map((guard) => ({ ...guard, position: selection.flag(guard.condition) }));
}

/** A statement that tests guards by itself. */
export interface GuardCheck {
  readonly statement: Repeatable;
  readonly guards: readonly ReadGuard[];
}

export function compileGuardCheck(
  planning: Planning,
  guards: readonly ScopeGuard[],
  query?: Query,
): GuardCheck | undefined {
  if (guards.length === 0) return undefined;
  const selection = new Selection();
  return { guards: readGuards(guards, selection), statement: selection.from(planning, query) };
}

/** Finds a row by the key in the row bag, if it is in scope. */
export function compileScopeCheck(
  planning: Planning,
  entity: Entity,
  kindOf: ResolveOptions["kindOf"],
): Planned & { statement: Repeatable } {
  const resolution = new Resolution(planning.catalog, { withDeleted: true, kindOf });
  const aliases = new AliasScope(resolution);
  const source = aliases.addEntity(entity, "written", "inner");
  aliases.query.where.push(...equalToStored(primaryKeyOf(source), ROW_BAG));
  return { statement: new Selection().from(planning, aliases.query), loose: resolution.loose };
}
