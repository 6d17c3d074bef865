import type { ObjectLiteral, SelectQueryBuilder } from "typeorm";
import { requireFeature } from "../../dialects/features";
import { baseEntity } from "../../resolve/model/entity-model";
import type { Expr, Query } from "../../resolve/model/query-tree";
import { and } from "../../resolve/model/tree-nodes";
import { isFixed } from "../../resolve/model/tree-search";
import { writeResult } from "./result-values";
import type { SqlWriter } from "./sql-writer";

const MOST_FLAT_CONDITIONS = 100;

export interface Selected {
  readonly sql: string;
  readonly label?: string;
}

/** A table of bound values that every row is paired with. */
export interface JoinedRows {
  readonly select: string;
  readonly alias: string;
}

/**
 * Puts a query into TypeORM's QueryBuilder. Every name is escaped and every condition is written out
 * already, so QueryBuilder's own rewriting, soft-delete and inheritance rules find nothing to do.
 */
export function buildSelect(
  writer: SqlWriter,
  query: Query,
  selected: readonly Selected[],
  rows?: JoinedRows,
): SelectQueryBuilder<ObjectLiteral> {
  const [root, ...joins] = query.sources;
  const { dialect } = writer.planning;
  const condition = (expr: Expr): string => {
    dialect.checkRole?.(expr, "condition");
    return writer.write(expr);
  };
  const builder = writer.planning.dataSource
    .createQueryBuilder()
    .withDeleted()
    .setOption("disable-global-order")
    .distinct(query.distinct)
    .from<ObjectLiteral>(baseEntity(root!.entity).target, root!.alias);
  for (const { sql, label } of selected) builder.addSelect(sql, label);
  if (rows) builder.innerJoin(`(${rows.select})`, rows.alias, "1 = 1");
  for (const { join, entity, alias, on } of joins) {
    builder[join === "left" ? "leftJoin" : "innerJoin"](
      baseEntity(entity).target,
      alias,
      on.length > 0 ? condition(and(on)) : "1 = 1",
    );
  }
  for (const expr of shallow([...root!.on, ...query.where])) builder.andWhere(condition(expr));
  for (const expr of shallow(query.having)) builder.andHaving(writeResult(writer, query, expr, "having"));
  // QueryBuilder keeps one direction for each expression, and the last would win.
  for (const { sql, direction, nulls } of orderTerms(writer, query, selected)) {
    if (!Object.hasOwn(builder.expressionMap.orderBys, sql)) builder.addOrderBy(sql, direction, nulls);
  }
  // Last, because writing the other clauses may add keys.
  for (const key of query.groupBy) {
    const sql = writeResult(writer, query, key, "whole");
    const isOnce = isWrittenOnce(writer, query, key);
    if (isOnce) requireFeature(dialect, "groupByPosition");
    const position = isOnce ? selected.findIndex((item) => item.sql === sql) : -1;
    builder.addGroupBy(position < 0 ? sql : String(position + 1));
  }
  return builder;
}

/** SQLite counts each AND of a flat chain against its depth limit, so many conditions are written as one tree. */
function shallow(conditions: readonly Expr[]): readonly Expr[] {
  return conditions.length > MOST_FLAT_CONDITIONS ? [and(conditions)] : conditions;
}

/** Whether to refer to the select list's copy. MariaDB fails to see that two copies of some expressions are equal. */
function isWrittenOnce(writer: SqlWriter, query: Query, expr: Expr): boolean {
  const isMatched = query.groupBy.length > 0 && writer.planning.dialect.seesInGroups !== "expressions";
  return (isMatched && expr.op === "call") || writer.isCostly(expr);
}

export interface OrderTerm {
  readonly sql: string;
  readonly direction: "ASC" | "DESC";
  readonly nulls?: "NULLS FIRST" | "NULLS LAST";
}

/** A term that cannot be written twice is named by its label in `selected`. */
export function orderTerms(writer: SqlWriter, query: Query, selected: readonly Selected[] = []): OrderTerm[] {
  const { ordersNulls, nullIsSmallest } = writer.planning.dialect;
  return query.orderBy.flatMap(({ expr, descending, nullsFirst }): OrderTerm[] => {
    // A constant orders nothing, and a database may read it as a position.
    if (isFixed(expr)) return [];
    const isOnce = isWrittenOnce(writer, query, expr);
    const labelOf = (sql: string): string | undefined => {
      const label = isOnce ? selected.find((item) => item.sql === sql)?.label : undefined;
      return label && writer.escape(label);
    };
    const part = (): string => writeResult(writer, query, expr, "part");
    const whole = writeResult(writer, query, expr, "whole");
    const sql = isOnce ? (labelOf(whole) ?? labelOf(part()) ?? part()) : whole;
    const term: OrderTerm = { sql, direction: descending ? "DESC" : "ASC" };
    if (!expr.type.nullable) return [term];
    if (ordersNulls) return [{ ...term, nulls: nullsFirst ? "NULLS FIRST" : "NULLS LAST" }];
    if (nullIsSmallest && nullsFirst !== descending) return [term];
    const isNull = `(CASE WHEN ${part()} IS NULL THEN 1 ELSE 0 END)`;
    return [{ sql: labelOf(isNull) ?? isNull, direction: nullsFirst ? "DESC" : "ASC" }, term];
  });
}
