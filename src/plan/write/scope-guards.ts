import type { Echo } from "../../resolve/classes/assignments";
import { AliasScope } from "../../resolve/model/alias-scope";
import { sameColumn, sameTable, type Column, type Entity } from "../../resolve/model/entity-model";
import { isSharedColumn } from "../../resolve/model/foreign-keys";
import type { ColumnExpr, Expr, Query, Source } from "../../resolve/model/query-tree";
import { Resolution, ROW_BAG, type ResolveOptions } from "../../resolve/model/resolution";
import { scopedKeys, type ScopedKey } from "../../resolve/model/scoped-keys";
import { equalToStored, primaryKeyOf } from "../../resolve/model/stored-values";
import { and, call, columnOf, compareExact, exists, FALSE, integer, isNull, or } from "../../resolve/model/tree-nodes";
import { childrenOf, conjunctsOf, descendantsOf, staysInRow } from "../../resolve/model/tree-search";
import { typeOfColumn } from "../../resolve/model/value-type";
import type { Planned } from "../sql/plans-by-value-kind";
import type { Repeatable } from "../sql/repeatable";
import { Selection } from "../sql/selection";
import type { Planning } from "../sql/sql-writer";
import { rawSql, type ColumnValue } from "./row-change";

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

/** Whether the database gives the column its value, so that it may change though nothing assigns it. */
function isDerived({ asExpression, isVirtualProperty, isVersion, isUpdateDate, onUpdate }: Column): boolean {
  return !!asExpression || isVirtualProperty || isVersion || isUpdateDate || !!onUpdate;
}

function readsDerived(condition: Expr, entity: Entity): boolean {
  return descendantsOf([condition]).some(
    (part) => part.op === "column" && sameTable(part.source.entity, entity) && isDerived(part.column),
  );
}

/** Whether the column may hold a value less exactly than it was given. Each database rounds or cuts in its own way. */
export function isInexact(column: Column): boolean {
  return ["float", "time", "timestamp"].includes(typeOfColumn(column).kind);
}

function dependsOnRounding(expr: Expr): boolean {
  if (expr.op === "column") return isInexact(expr.column);
  // No rounding makes a value null.
  const isNullTest = expr.op === "call" && expr.name === "isNull" && expr.args[0]!.op === "column";
  return !isNullTest && childrenOf(expr).some(dependsOnRounding);
}

/** Whether the new values tell if the row will meet the condition. */
function isForeseeable(condition: Expr, source: Source): boolean {
  return staysInRow(condition, source) && !readsDerived(condition, source.entity) && !dependsOnRounding(condition);
}

/** Whether only the written rows can tell if the source's row is still in scope. `all` is of every written row. */
export function mayLeaveScope(
  source: Source,
  all: readonly (ColumnValue & { readonly source: Source })[],
  resolution: Resolution,
): boolean {
  const open = scopeConditions(source, resolution).filter((condition) => !isForeseeable(condition, source));
  const written = [source, ...all.map((value) => value.source)];
  return (
    all.some((value) => columnsRead(open, value.source.entity, [value]).length > 0) ||
    open.some((condition) => written.some(({ entity }) => readsDerived(condition, entity)))
  );
}

/** What an update must meet, as far as the row and the rows that it points at can tell. */
export function updateGuards(source: Source, values: readonly NewValue[], resolution: Resolution): ScopeGuard[] {
  const staying = scopeConditions(source, resolution).flatMap((condition) => {
    const columns = isForeseeable(condition, source) ? columnsRead([condition], source.entity, values) : [];
    if (columns.length === 0) return [];
    const forms = [withColumns(condition, (column) => afterWrite(column, values))];
    // A database may or may not round a decimal to its column's scale.
    if (columns.some((column) => typeOfColumn(column).scale !== undefined))
      forms.push(withColumns(condition, (column) => rounded(afterWrite(column, values))));
    return [{ condition: and(forms), columns, message: LEAVES_SCOPE }];
  });
  const assigned = values.map(({ column }) => column);
  const pointing = scopedKeys(source.entity, assigned, resolution.catalog).map((key) => {
    const stored = key.columns.map((column) => columnOf(source, column));
    // A key that stays as it is may point at a row that the caller cannot see.
    const isUnchanged = stored.flatMap((column) => {
      const given = values.find((value) => sameColumn(value.column, column.column));
      if (!given) return [];
      return given.echo?.hiddenBy && given.keeps ? given.keeps : compareExact("=", column, afterWrite(column, values));
    });
    const parts = stored.map((column) => afterWrite(column, values));
    return keyGuard(key, parts, [and(isUnchanged)], assigned, resolution);
  });
  return [...staying, ...pointing];
}

function withColumns(expr: Expr, replace: (column: ColumnExpr) => Expr): Expr {
  if (expr.op === "column") return replace(expr);
  if (expr.op !== "call") return expr;
  const args = expr.args.map((arg) => withColumns(arg, replace));
  return call(expr.name, args, expr.type, expr.detail);
}

function rounded(value: Expr): Expr {
  const { scale } = value.type;
  return scale === undefined ? value : call("round", [value, integer(scale)], value.type);
}

/** That each key of a new row points at a row in scope, also where a column's default gives it. */
export function insertGuards(
  { driver }: Planning,
  entity: Entity,
  values: readonly ColumnValue[],
  resolution: Resolution,
): ScopeGuard[] {
  const givenTo = (column: Column): Expr | undefined => {
    const given = values.find((value) => sameColumn(value.column, column));
    return given && asCompared(given.value);
  };
  const defaultOf = (column: Column): Expr | undefined => {
    const sql = column.default != null && driver.normalizeDefault(column);
    return sql ? rawSql(sql, column) : undefined;
  };
  const filled = entity.columns.filter((column) => givenTo(column) ?? column.default != null);
  return scopedKeys(entity, filled, resolution.catalog).flatMap((key) => {
    const parts = key.columns.flatMap((column) => givenTo(column) ?? defaultOf(column) ?? []);
    // A graph's own keys come from rows that it has just checked.
    const isOfGraph = parts.every((part) => part.op === "parameter" && part.parameter.exact);
    if (parts.length < key.columns.length || isOfGraph) return [];
    const own = sameTable(key.target, entity) ? key.referenced.flatMap((column) => givenTo(column) ?? []) : [];
    const isItself = own.length === parts.length ? [and(own.map((part, i) => compareExact("=", part, parts[i]!)))] : [];
    return [keyGuard(key, parts, isItself, filled, resolution)];
  });
}

/** `excuses` are the conditions under which the key need not find a row in scope. */
function keyGuard(
  { target: entity, columns, referenced, relation }: ScopedKey,
  parts: readonly Expr[],
  excuses: readonly Expr[],
  written: readonly Column[],
  resolution: Resolution,
): ScopeGuard {
  const aliases = new AliasScope(resolution, undefined, { deleted: true, outOfScope: false });
  const target = aliases.addEntity(entity, relation?.propertyName ?? "referred", "inner");
  const where = referenced.map((column, i) => compareExact("=", columnOf(target, column), parts[i]!));
  const isFound = exists({ ...aliases.query, select: [integer(1)], where });
  const assigned = columns.filter((part) => written.some((column) => sameColumn(column, part)));
  const own = assigned.filter((column) => !relation || !isSharedColumn(relation, column));
  return {
    // PostgreSQL learns a placeholder's type from its first use, so the tests that do not tell it come last.
    condition: or([isFound, ...excuses, ...parts.map(isNull)]),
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
