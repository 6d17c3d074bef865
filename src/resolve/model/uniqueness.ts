import { holdsForeignKey, isToMany, linkOf, uniqueKeys } from "./entity-model";
import type { Expr, Query, Source } from "./query-tree";
import { columnOf } from "./tree-nodes";
import { containsCall, equalitiesOf, withoutRepeats } from "./tree-search";

// What the entity model proves about which expressions fix which rows.

export function isAggregated(query: Query): boolean {
  return (
    query.groupBy.length > 0 || query.having.length > 0 || query.select.some((expr) => containsCall(expr, "aggregate"))
  );
}

/**
 * The sources that have one row for each value of `keys`. A unique column that may be null counts only
 * with `nullsExcluded`, as under an equality.
 */
export function fixedSources(query: Query, keys: readonly Expr[], nullsExcluded = false): Set<Source> {
  const known = new Set(keys.map(({ key }) => key));
  // A key that was read through a join equals the foreign key that the join follows.
  for (const source of [...query.sources].reverse()) {
    const { via } = source;
    if (!via || !holdsForeignKey(via.relation) || (source.optional && !nullsExcluded)) continue;
    for (const { near, far } of linkOf(via.relation).pairs) {
      if (known.has(columnOf(source, far).key)) known.add(columnOf(via.parent, near).key);
    }
  }
  const fixed = new Set<Source>();
  const isFixed = (source: Source): boolean => fixed.has(source) || !query.sources.includes(source);
  const isKnown = (expr: Expr): boolean => known.has(expr.key) || (expr.op === "column" && isFixed(expr.source));
  const follows = (source: Source): boolean => {
    const { entity, via } = source;
    if (
      uniqueKeys(entity).some((key) =>
        key.every((column) => known.has(columnOf(source, column).key) && (nullsExcluded || !column.isNullable)),
      )
    )
      return true;
    if (via && !isToMany(via.relation)) {
      if (linkOf(via.relation).pairs.every(({ near }) => isKnown(columnOf(via.parent, near)))) return true;
    }
    // A child that is always there fixes the parent that its foreign key points at.
    return [...fixed].some(
      (child) =>
        child.via?.parent === source &&
        !child.optional &&
        !child.via.relation.isManyToMany &&
        !holdsForeignKey(child.via.relation),
    );
  };
  for (let before = -1; fixed.size > before;) {
    before = fixed.size;
    for (const source of query.sources) if (follows(source)) fixed.add(source);
  }
  return fixed;
}

/** Tells whether an expression has one value for each value of `keys`. */
export function fixedBy(query: Query, keys: readonly Expr[], nullsExcluded = false): (expr: Expr) => boolean {
  const known = new Set(keys.map(({ key }) => key));
  const sources = fixedSources(query, keys, nullsExcluded);
  return (expr) => known.has(expr.key) || (expr.op === "column" && sources.has(expr.source));
}

/** Expressions that no two result rows share. Undefined where rows may repeat, as in a view with no key. */
export function rowIdentity(query: Query): Expr[] | undefined {
  if (query.distinct) {
    const [root] = query.sources as [Source];
    const key = root.entity.primaryColumns.map((column) => columnOf(root, column));
    const isEnough =
      key.length > 0 && key.every(fixedBy(query, query.select)) && query.select.every(fixedBy(query, key));
    return isEnough ? key : withoutRepeats(query.select);
  }
  if (isAggregated(query)) return withoutRepeats(query.groupBy);
  const multiplying = query.sources.filter(({ via, entity }) => !entity.isJunction && (!via || isToMany(via.relation)));
  if (multiplying.some(({ entity }) => entity.primaryColumns.length === 0)) return undefined;
  return multiplying.flatMap((source) => source.entity.primaryColumns.map((column) => columnOf(source, column)));
}

export function yieldsAtMostOneRow(query: Query): boolean {
  const fixed = equalitiesOf(query.where).map(({ subject }) => subject);
  return rowIdentity(query)?.every(fixedBy(query, fixed, true)) ?? false;
}
