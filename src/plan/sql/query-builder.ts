import type { ObjectLiteral, SelectQueryBuilder } from "typeorm";
import { baseEntity } from "../../resolve/model/entity-model";
import type { Expr, Order, Query } from "../../resolve/model/query-tree";
import { and } from "../../resolve/model/tree-nodes";
import { descendantsOf, isFixed } from "../../resolve/model/tree-search";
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
      on.length > 0 ? writer.write(and(on)) : "1 = 1",
    );
  }
  for (const condition of shallow([...root!.on, ...query.where])) builder.andWhere(writer.write(condition));
  for (const key of query.groupBy) {
    const sql = writer.write(key);
    const position = isCostly(key) ? selected.findIndex((item) => item.sql === sql) : -1;
    builder.addGroupBy(position < 0 ? sql : String(position + 1));
  }
  for (const condition of shallow(query.having))
    builder.andHaving(writer.write(condition, havingOverride(writer, query)));
  // QueryBuilder keeps one direction for each expression, and the last would win.
  for (const { sql, direction, nulls } of orderTerms(writer, query.orderBy, selected)) {
    if (!Object.hasOwn(builder.expressionMap.orderBys, sql)) builder.addOrderBy(sql, direction, nulls);
  }
  return builder;
}

/** SQLite counts each AND of a flat chain against its depth limit, so many conditions are written as one tree. */
function shallow(conditions: readonly Expr[]): readonly Expr[] {
  return conditions.length > MOST_FLAT_CONDITIONS ? [and(conditions)] : conditions;
}

/** Written twice, a subquery would run twice, and two `?` placeholders would not count as one expression. */
function isCostly(expr: Expr): boolean {
  return descendantsOf([expr]).some(({ op }) => op === "parameter" || op === "subquery");
}

export interface OrderTerm {
  readonly sql: string;
  readonly direction: "ASC" | "DESC";
  readonly nulls?: "NULLS FIRST" | "NULLS LAST";
}

export function orderTerms(
  writer: SqlWriter,
  orders: readonly Order[],
  selected: readonly Selected[] = [],
): OrderTerm[] {
  return orders.flatMap(({ expr, descending, nullsFirst }): OrderTerm[] => {
    // A constant orders nothing, and a database may read it as a position.
    if (isFixed(expr)) return [];
    const written = writer.write(expr);
    const label = isCostly(expr) ? selected.find((item) => item.sql === written)?.label : undefined;
    const term: OrderTerm = { sql: label ?? written, direction: descending ? "DESC" : "ASC" };
    if (!expr.type.nullable) return [term];
    if (writer.planning.dialect.ordersNulls) return [{ ...term, nulls: nullsFirst ? "NULLS FIRST" : "NULLS LAST" }];
    // Left to itself such a database takes null for the smallest value.
    if (nullsFirst !== descending) return [term];
    return [{ sql: `(CASE WHEN ${written} IS NULL THEN 1 ELSE 0 END)`, direction: term.direction }, term];
  });
}

/** Inside an aggregate every column is in sight, and a value that is the same in its whole group is its own minimum. */
function havingOverride(writer: SqlWriter, query: Query): ((expr: Expr) => string | undefined) | undefined {
  if (!writer.planning.dialect.hidesColumnsFromHaving) return undefined;
  return (expr) => {
    if (expr.op === "call" && expr.name === "aggregate") return writer.write(expr);
    const isGrouped = query.groupBy.some(({ key }) => key === expr.key);
    const isHidden = expr.op === "column" ? !isGrouped && query.sources.includes(expr.source) : isGrouped;
    if (isHidden) return `MIN(${writer.write(expr)})`;
    return expr.op === "call" && expr.name === "native" ? writer.write(expr) : undefined;
  };
}
