import type { CallNode, ExpressionNode } from "../../language/ast";
import type { Expr } from "../model/query-tree";
import { call, cast, choose, isNull, NULL, sortable } from "../model/tree-nodes";
import { describeKind, describeUnordered, isComparable, isNumericEnum, type ValueType } from "../model/value-type";
import { knownNumber } from "./arithmetic";
import { keyOf } from "./paths";
import type { Resolver } from "./resolver";

/** An aggregate's detail is its SQL name, and then `DISTINCT` where that applies. */
function detailOf({ name, distinct }: CallNode): string {
  return name.text.toUpperCase() + (distinct ? " DISTINCT" : "");
}

export function resolveCount(resolver: Resolver, node: CallNode): Expr {
  const args = node.args.flatMap((arg) => counted(resolver, arg, node.distinct ?? false));
  for (const arg of args) resolver.withoutAggregate(arg, node, "another aggregate");
  return call("aggregate", args, { kind: "integer", nullable: false }, detailOf(node));
}

function counted(resolver: Resolver, node: ExpressionNode, distinct: boolean): Expr[] {
  const place = resolver.place(node);
  if (place.place !== "entity") {
    const expr = resolver.valueAt(place, node);
    return distinct && !isComparable(expr.type)
      ? resolver.fail(node, `${describeUnordered(expr.type)} values cannot be told apart by distinct.`)
      : [expr];
  }
  const key = keyOf(place);
  if (key.length === 0) {
    return distinct || place.source().optional
      ? resolver.fail(node, `${place.entity.name} has no primary key. Count one of its properties.`)
      : [];
  }
  return distinct && key.length > 1 ? [choose(isNull(key[0]!), NULL, call("tuple", key, NULL.type))] : [key[0]!];
}

/** `sum`, `avg`, `min` and `max`. Each is null over no rows, which a group cannot be. */
export function resolveAggregate(resolver: Resolver, node: CallNode): Expr {
  const name = node.name.text;
  const isExtreme = name === "min" || name === "max";
  const operand = isExtreme ? resolver.value(node.args[0]!) : knownNumber(resolver, node.args[0]!);
  resolver.withoutAggregate(operand, node, "another aggregate");
  const nullable = operand.type.nullable || resolver.scope.query.groupBy.length === 0;
  const { kind, scale } = operand.type;
  if (name === "avg") return call("aggregate", [cast(operand, "float")], { kind: "float", nullable }, detailOf(node));
  if (name === "sum") return call("aggregate", [operand], { kind, nullable, scale }, detailOf(node));
  if (!isComparable(operand.type)) resolver.fail(node, `${name} cannot take ${describeUnordered(operand.type)}.`);
  if (kind === "array" || kind === "binary") resolver.fail(node, `${name} cannot take ${describeKind(kind)}.`);
  const ordered = sortable(operand);
  const extreme = (type: ValueType): Expr => call("aggregate", [ordered], type, name.toUpperCase());
  // The least enum is text, and still converts as its column.
  if (!isNumericEnum(operand.type)) return extreme({ ...operand.type, nullable, kind: ordered.type.kind });
  return call("cast", [extreme({ ...ordered.type, nullable })], { ...operand.type, nullable, kind: "string" });
}
