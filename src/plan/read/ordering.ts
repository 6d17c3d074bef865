import { requestError } from "../../errors/blame";
import { restrictResult } from "../../resolve/model/grouping";
import type { Expr, Order, Query } from "../../resolve/model/query-tree";
import { OWN_BAG, type Resolution } from "../../resolve/model/resolution";
import {
  and,
  asText,
  call,
  compareExact,
  FALSE,
  isNull,
  not,
  or,
  sortable,
  TRUE,
} from "../../resolve/model/tree-nodes";
import { fixedBy, rowIdentity } from "../../resolve/model/uniqueness";
import { isComparable, type ValueType } from "../../resolve/model/value-type";

/**
 * Extends the order until no two rows tie. The added keys go the way of the last one, so that one index
 * can serve them all. With no key to go by, rows that still tie are equal in every value that can be compared.
 */
export function breakTies(query: Query): void {
  const keys = (rowIdentity(query) ?? query.select).filter(
    ({ op, type }) => op !== "literal" && op !== "parameter" && isComparable(type),
  );
  const descending = query.orderBy.at(-1)?.descending ?? false;
  const isFixed = fixedBy(
    query,
    query.orderBy.map(({ expr }) => expr),
  );
  query.orderBy = [
    ...query.orderBy,
    ...keys.filter((key) => !isFixed(key)).map((key) => ({ expr: sortable(key), descending, nullsFirst: descending })),
  ];
}

/**
 * With no key, rows that tie may still differ in their JSON. A cursor counts such rows, so their order has to last.
 * These terms are not among the cursor's keys.
 */
export function orderTiesByJson(query: Query, start: PageStart | undefined): void {
  if (rowIdentity(query) || start?.way === "ties") return;
  const descending = start?.way === "back";
  const documents = query.select.filter(({ type }) => type.kind === "json");
  query.orderBy = [
    ...query.orderBy,
    ...documents.map((expr) => ({ expr: asText(expr), descending, nullsFirst: descending })),
  ];
}

/** How a cursor's value is bound: as it was read, as a number of any size, or as the bytes of a text. */
export type KeyForm = "null" | "exact" | "wideNumber" | "textBytes";

/** Where a page starts: the forms of a row's keys, and whether rows equal to it are still to come. */
export interface PageStart {
  readonly forms: readonly KeyForm[];
  readonly inclusive: boolean;
  /** `back` reads in the opposite order. `ties` only counts the rows that have these very keys. */
  readonly way: "on" | "back" | "ties";
}

function cursorValue(resolution: Resolution, position: number, type: ValueType, form: KeyForm): Expr {
  const bound = (as: ValueType, exact: boolean): Expr =>
    resolution.parameter({ bag: OWN_BAG, name: String(position), type: as, use: "compared", exact, error: damaged });
  if (form === "wideNumber") return bound({ kind: "decimal", nullable: false }, false);
  if (form !== "textBytes") return bound(type, true);
  return call("cast", [bound({ kind: "binary", nullable: false }, true)], { kind: "string", nullable: false });
}

function damaged(problem: string): Error {
  return requestError("", "This cursor is damaged.", `This cursor is damaged: ${problem}`);
}

function reversed(order: Order): Order {
  return { ...order, descending: !order.descending, nullsFirst: !order.nullsFirst };
}

/** Keeps the rows that follow a cursor, whose values are bound by their positions. */
export function startAfter(
  query: Query,
  resolution: Resolution,
  { forms, inclusive, way }: PageStart,
  comparesRows: boolean,
): void {
  if (way === "back") query.orderBy = query.orderBy.map(reversed);
  const orders = query.orderBy;
  const nulls = forms.map((form) => form === "null");
  const values = orders.map(({ expr }, i) => cursorValue(resolution, i, expr.type, forms[i]!));
  const beyond = ({ descending }: Order): string => (descending ? "<" : ">");
  const nullsFollow = ({ expr, nullsFirst }: Order): boolean => expr.type.nullable && !nullsFirst;
  const equal = ({ expr }: Order, i: number): Expr => (nulls[i] ? isNull(expr) : compareExact("=", expr, values[i]!));
  if (way === "ties") {
    query.orderBy = [];
    return restrictResult(query, and(orders.map(equal)));
  }

  let condition: Expr = inclusive ? TRUE : FALSE;
  const isUniform = orders.every(
    (order, i) => order.descending === orders[0]!.descending && !nulls[i] && !nullsFollow(order),
  );
  if (comparesRows && isUniform && orders.length > 1) {
    condition = call(
      "compareRows",
      [...orders.map(({ expr }) => expr), ...values],
      TRUE.type,
      beyond(orders[0]!) + (inclusive ? "=" : ""),
    );
  } else {
    for (const [i, order] of [...orders.entries()].reverse()) {
      const { expr } = order;
      const after = nulls[i]
        ? order.nullsFirst
          ? [not(isNull(expr))]
          : []
        : [compareExact(beyond(order), expr, values[i]!), ...(nullsFollow(order) ? [isNull(expr)] : [])];
      condition = or([...after, ...(condition === FALSE ? [] : [and([equal(order, i), condition])])]);
    }
    // Implied by the rest, but it is what lets an index seek.
    const [first] = orders;
    if (first && orders.length > 1 && !nulls[0] && !nullsFollow(first))
      condition = and([compareExact(`${beyond(first)}=`, first.expr, values[0]!), condition]);
  }
  restrictResult(query, condition);
}
