import type { ExpressionNode, SelectNode, SubqueryNode } from "../../language/ast";
import { AliasScope } from "../model/alias-scope";
import type { Expr, Query, Source } from "../model/query-tree";
import { call, integer, subquery } from "../model/tree-nodes";
import { containsCall } from "../model/tree-search";
import { yieldsAtMostOneRow } from "../model/uniqueness";
import { keyOf } from "./paths";
import type { Resolver } from "./resolver";
import { resolveSelect, type SelectItem } from "./select";

/** The rows of a collection path, as a correlated query. */
export function resolveCollection(
  resolver: Resolver,
  node: ExpressionNode,
  usage: string,
): { query: Query; element: Source } {
  const place = resolver.place(node);
  if (place.place !== "collection")
    return resolver.fail(node, `${usage} needs a collection: a one-to-many or many-to-many relation.`);
  const scope = new AliasScope(resolver.resolution, resolver.scope);
  const element = scope.addRelation(place.parent, place.relation, place.relation.propertyName, "inner");
  scope.query.select = [integer(1)];
  return { query: scope.query, element };
}

function resolveNested(resolver: Resolver, node: SelectNode): { query: Query; items: readonly SelectItem[] } {
  const [order] = node.orderBy;
  if (order) resolver.fail(order.expression, "order by is not supported in a subquery. Use min or max.");
  const scope = new AliasScope(resolver.resolution, resolver.scope);
  return { query: scope.query, items: resolveSelect(resolver.within(scope), node).items };
}

export function resolveExistsQuery(resolver: Resolver, node: SelectNode): Query {
  const { query } = resolveNested(resolver, node);
  if (!query.select.some((expr) => containsCall(expr, "aggregate"))) query.select = [integer(1)];
  return query;
}

export function resolveSubquery(resolver: Resolver, node: SubqueryNode): { query: Query; item: SelectItem } {
  const { query, items } = resolveNested(resolver, node.select);
  if (items.length > 1) resolver.fail(items[1]!.span, "A subquery here selects one value.");
  return { query, item: items[0]! };
}

export function resolveScalarSubquery(resolver: Resolver, node: SubqueryNode): Expr {
  const { query, item } = resolveSubquery(resolver, node);
  const { place } = item;
  const value =
    place.place === "entity" && place.entity.primaryColumns.length === 1
      ? keyOf(place)[0]!
      : resolver.valueAt(place, item.span);
  query.select = [value];
  const alwaysOneRow = query.groupBy.length === 0 && query.having.length === 0 && containsCall(value, "aggregate");
  const expr = subquery(query, { ...value.type, nullable: value.type.nullable || !alwaysOneRow });
  return yieldsAtMostOneRow(query) ? expr : call("scalar", [expr], expr.type);
}
