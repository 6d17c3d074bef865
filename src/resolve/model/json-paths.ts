import type { CallExpr, Expr, Query } from "./query-tree";
import { call } from "./tree-nodes";
import type { ValueType } from "./value-type";
import { isAggregated } from "./uniqueness";

// A path into a JSON column is text in every expression. Only a field that is the path itself gives the JSON value.

const TEXT: ValueType = { kind: "string", nullable: true };

function isJsonPath(expr: Expr): expr is CallExpr {
  return expr.op === "call" && expr.name === "jsonText" && !!expr.type.isJsonText;
}

/** Undefined where the value has no keys. */
export function jsonMember(holder: Expr, key: string): Expr | undefined {
  const type = { ...TEXT, isJsonText: true };
  if (isJsonPath(holder)) return call("jsonText", holder.args, type, `${holder.detail}.${key}`);
  return holder.type.kind === "json" ? call("jsonText", [holder], type, key) : undefined;
}

/** The keys of a `jsonText` or a `jsonSource`. */
export function keysOfPath({ detail }: CallExpr): string[] {
  return detail.split(".");
}

/** What a field reads for an expression. */
export function asSelected(expr: Expr, query: Query): Expr {
  if (!isJsonPath(expr)) return expr;
  const source = call("jsonSource", expr.args, TEXT, expr.detail);
  // Groups go by the text, which 1 and "1" share.
  const one = isAggregated(query) ? call("aggregate", [source], TEXT, "MIN") : source;
  return call("jsonValue", [one, expr], { kind: "json", nullable: true });
}

/** The path whose JSON value a field reads, if it reads one. */
export function selectedPath(expr: Expr): CallExpr | undefined {
  return expr.op === "call" && expr.name === "jsonValue" ? (expr.args[1] as CallExpr) : undefined;
}

/** What a filter or a sort sees of a field. */
export function asCompared(expr: Expr): Expr {
  return selectedPath(expr) ?? expr;
}

/** The values by which the database tells a field's values apart. */
export function partsOfSelected(expr: Expr): readonly Expr[] {
  return selectedPath(expr) ? (expr as CallExpr).args : [expr];
}
