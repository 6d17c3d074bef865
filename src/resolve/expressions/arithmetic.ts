import type { Arithmetic, ExpressionNode } from "../../language/ast";
import type { Expr } from "../model/query-tree";
import { call, cast, NULL } from "../model/tree-nodes";
import { isAdaptable } from "./constants";
import type { Resolver } from "./resolver";
import { scaleOf, widestNumber } from "./unify";

export function resolveArithmetic(
  resolver: Resolver,
  operator: Arithmetic,
  leftNode: ExpressionNode,
  rightNode: ExpressionNode,
): Expr {
  const swapped = isAdaptable(leftNode) && !isAdaptable(rightNode);
  const first = resolver.number(swapped ? rightNode : leftNode);
  const second = resolver.number(swapped ? leftNode : rightNode, first.type.kind);
  const [left, right] = swapped ? [second, first] : [first, second];
  if (left === NULL || right === NULL) return NULL;

  const widest = widestNumber([left, right]);
  // Each database rounds a decimal quotient to a scale of its own, so it is computed as a float.
  const inexact =
    (operator === "/" && widest.kind === "decimal") || [left, right].some(({ type }) => type.kind === "unknown");
  const kind = inexact ? "float" : widest.kind;
  const args = kind === "float" ? [cast(left, kind), cast(right, kind)] : [left, right];
  const nullable = left.type.nullable || right.type.nullable;
  if (operator === "/" || operator === "%") {
    const mayBeZero = right.op !== "literal" || Number(right.text) === 0;
    return call(operator === "/" ? "divide" : "mod", args, {
      kind,
      nullable: nullable || mayBeZero,
      scale: inexact ? undefined : widest.scale,
    });
  }
  const scale =
    inexact || widest.scale === undefined
      ? undefined
      : operator === "*"
        ? scaleOf(left)! + scaleOf(right)!
        : widest.scale;
  return call("arithmetic", args, { kind, nullable, scale }, operator);
}

export function resolveNegation(resolver: Resolver, node: ExpressionNode): Expr {
  const operand = knownNumber(resolver, node);
  return call("negate", [operand], { ...operand.type, column: undefined });
}

/** A number whose kind is known: what a database's own function gives counts as a float. */
export function knownNumber(resolver: Resolver, node: ExpressionNode): Expr {
  const operand = resolver.number(node);
  return operand.type.kind === "unknown" ? cast(operand, "float") : operand;
}
