import { Faults } from "../../errors/faults";
import type { OrderNode, SelectNode } from "../../language/ast";
import type { Span } from "../../language/fragment";
import { addGroupKeys, requireGrouped, requireSortable } from "../model/grouping";
import type { Expr, Order } from "../model/query-tree";
import { columnsUnder } from "../model/shared-embeddeds";
import { call, integer, sortable } from "../model/tree-nodes";
import { containsCall, isFixed } from "../model/tree-search";
import { isAggregated } from "../model/uniqueness";
import { describeUnordered, isComparable } from "../model/value-type";
import { keyOf, placeOfSource, type Place } from "./paths";
import type { Resolver } from "./resolver";
import { resolveSource } from "./sources";

export interface SelectItem {
  readonly place: Place;
  readonly span: Span;
}

export interface ResolvedSelect {
  readonly items: readonly SelectItem[];
  readonly named: ReadonlyMap<string, Place>;
}

/** A constant that no database reads as a position. */
const ONE_GROUP = call("coalesce", [integer(0), integer(0)], integer(0).type);

/** The values that stand for a place in `distinct`, `group by` and `order by`. */
export function valuesAt(resolver: Resolver, place: Place, span: Span): Expr[] {
  if (place.place === "embedded")
    return columnsUnder(place.owner.entity, place.embedded).map((column) => place.owner.column(column));
  if (place.place !== "entity") return [resolver.valueAt(place, span)];
  const key = keyOf(place);
  return key.length > 0 ? key : place.entity.columns.map((column) => place.column(column));
}

/** Fills the query of the resolver's scope. One error lists the faults of all clauses. */
export function resolveSelect(resolver: Resolver, node: SelectNode): ResolvedSelect {
  const { query } = resolver.scope;
  const [root] = node.sources.map((source) => resolveSource(resolver, source));
  const faults = new Faults();
  query.distinct = node.distinct;

  // Grouping goes first, because it decides whether an aggregate can be null.
  for (const term of node.groupBy) {
    faults.attempt(() => {
      const aliased =
        term.kind === "path" &&
        term.steps.length === 1 &&
        node.items.find(({ alias }) => alias?.text === term.steps[0]!.text);
      refusePosition(resolver, term, "group by");
      const expression = aliased ? aliased.expression : term;
      addGroupKeys(
        query,
        keysAt(resolver, expression, "group by").map((key) => resolver.withoutAggregate(key, term, "group by")),
      );
    });
  }
  if (node.groupBy.length > 0 && query.groupBy.length === 0) query.groupBy.push(ONE_GROUP);

  const named = new Map<string, Place>();
  const items: SelectItem[] =
    node.items.length === 0 ? [{ place: placeOfSource(root!), span: node.sources[0]!.target }] : [];
  for (const { expression, alias } of node.items) {
    faults.attempt(() => {
      const place = resolver.place(expression);
      if (alias && named.has(alias.text)) resolver.fail(alias, `The select alias "${alias.text}" is declared twice.`);
      if (alias) named.set(alias.text, place);
      items.push({ place, span: expression });
    });
  }
  const itemsResolved = items.length >= node.items.length;
  const selected = items.map(({ place, span }) => faults.attempt(() => valuesAt(resolver, place, span)) ?? []);
  query.select = selected.flat();

  const { where, having } = node;
  if (where) faults.attempt(() => query.where.push(resolver.rowCondition(where, "where")));
  // With a select alias missing, its uses would only add noise.
  if (!itemsResolved && node.items.some(({ alias }) => alias)) faults.throwIfAny();
  if (having) faults.attempt(() => query.having.push(resolver.naming(named).condition(having)));
  faults.attempt(() => (query.orderBy = resolveOrder(resolver.naming(named), node.orderBy)));
  faults.throwIfAny();

  selected.forEach((values, i) =>
    values.forEach((value) => requireGrouped(query, value, resolver.refuser(items[i]!.span))),
  );
  if (having) requireGrouped(query, query.having[0]!, resolver.refuser(having));
  return { items, named };
}

function refusePosition(resolver: Resolver, node: OrderNode["expression"], clause: string): void {
  if (node.kind === "literal" && node.type === "number")
    resolver.fail(node, `${clause} does not take a position. Write the expression or its alias.`);
}

function keysAt(resolver: Resolver, node: OrderNode["expression"], clause: string): Expr[] {
  const keys = valuesAt(resolver, resolver.place(node), node);
  const unordered = keys.find(({ type }) => !isComparable(type));
  if (unordered) resolver.fail(node, `${describeUnordered(unordered.type)} cannot stand in ${clause}.`);
  // A constant changes nothing here, and a database would read it as a position or refuse it.
  return keys.filter((key) => !isFixed(key));
}

/** Null is the largest value, unless the term says where it goes. */
export function resolveOrder(resolver: Resolver, terms: readonly OrderNode[]): Order[] {
  const { query } = resolver.scope;
  for (const { expression } of terms) refusePosition(resolver, expression, "order by");
  return terms.flatMap(({ expression, descending, nulls }) =>
    keysAt(resolver, expression, "order by").map((key) => {
      if (containsCall(key, "aggregate") && !isAggregated(query))
        resolver.fail(expression, "Ordering by an aggregate needs group by.");
      requireSortable(query, key, resolver.refuser(expression));
      return { expr: sortable(key), descending, nullsFirst: nulls ? nulls === "first" : descending };
    }),
  );
}
