import type { ColumnExpr, Expr, Query } from "./query-tree";
import { columnOf } from "./tree-nodes";
import { childrenOf, containsCall } from "./tree-search";
import { fixedSources, isAggregated } from "./uniqueness";

// SQLite and MariaDB pick any row's value for a column that is not grouped. toman refuses it.

type Refuse = (message: string) => never;

/** The query's columns that `expr` reads outside `keys`. A database's own function may be an aggregate. */
function looseColumns(query: Query, keys: readonly Expr[], expr: Expr, inSubquery = false): ColumnExpr[] {
  if (keys.some(({ key }) => key === expr.key)) return [];
  if (expr.op === "column") return query.sources.includes(expr.source) ? [expr] : [];
  if (expr.op === "call" && !inSubquery && (expr.name === "aggregate" || expr.name === "native")) return [];
  return childrenOf(expr).flatMap((child) => looseColumns(query, keys, child, inSubquery || expr.op === "subquery"));
}

function nameOf({ source, column }: ColumnExpr): string {
  return `${source.entity.name}.${column.propertyPath}`;
}

/** Checks that `expr` has one value in each group, and groups by what a database needs to see that. */
export function requireGrouped(query: Query, expr: Expr, refuse: Refuse): void {
  if (!isAggregated(query)) return;
  for (const loose of looseColumns(query, query.groupBy, expr)) {
    const { source } = loose;
    if (!fixedSources(query, query.groupBy).has(source)) {
      refuse(
        `${nameOf(loose)} has several values in a group. Add it to group by, or put it in an aggregate such as max.`,
      );
    }
    const { primaryColumns, tableType } = source.entity;
    const needed = tableType === "view" ? [loose] : primaryColumns.map((column) => columnOf(source, column));
    addGroupKeys(query, needed);
  }
}

export function addGroupKeys(query: Query, keys: readonly Expr[]): void {
  for (const expr of keys) if (!query.groupBy.some(({ key }) => key === expr.key)) query.groupBy.push(expr);
}

/** Checks that `expr` has one value for each result row, so that rows can be ordered by it. */
export function requireSortable(query: Query, expr: Expr, refuse: Refuse): void {
  requireGrouped(query, expr, refuse);
  if (!query.distinct) return;
  const fixed = fixedSources(query, query.select);
  const loose = looseColumns(query, query.select, expr).find(({ source }) => !fixed.has(source));
  if (loose)
    refuse(`Under distinct, ${nameOf(loose)} has several values for a row. Select it, or order by something else.`);
}

/** Adds a condition on result values, before grouping where it can be tested there. */
export function restrictResult(query: Query, condition: Expr): void {
  const needsGroups =
    query.groupBy.length === 0 || containsCall(condition, "aggregate") || containsCall(condition, "native");
  (isAggregated(query) && needsGroups ? query.having : query.where).push(condition);
}
