import type { Expr, Operation, Parameter, Query, Source } from "./query-tree";
import { CLASS_BAG, SCOPE_BAG } from "./resolution";
import { FALSE, TRUE } from "./tree-nodes";

// Questions about resolved expressions.

export function expressionsOf(query: Query): Expr[] {
  const { select, sources, where, groupBy, having, orderBy } = query;
  return [
    ...select,
    ...sources.flatMap((source) => source.on),
    ...where,
    ...groupBy,
    ...having,
    ...orderBy.map((o) => o.expr),
  ];
}

export function childrenOf(expr: Expr): readonly Expr[] {
  if (expr.op === "subquery") return expressionsOf(expr.query);
  return expr.op === "call" ? expr.args : [];
}

/** The expressions and everything in them, subqueries included. */
export function descendantsOf(exprs: readonly Expr[]): Expr[] {
  const found = new Set(exprs);
  for (const expr of found) for (const child of childrenOf(expr)) found.add(child);
  return [...found];
}

/** Each use of a parameter whose value the call supplies. */
export function parametersOf(exprs: readonly Expr[]): Parameter[] {
  return descendantsOf(exprs).flatMap((expr) =>
    expr.op === "parameter" && !expr.parameter.supply && expr.parameter.bag !== SCOPE_BAG ? [expr.parameter] : [],
  );
}

/** Whether the expression calls the operation outside its subqueries. */
export function containsCall(expr: Expr, name: Operation): boolean {
  return expr.op === "call" && (expr.name === name || expr.args.some((arg) => containsCall(arg, name)));
}

/** Whether the expression is made of literals and parameters alone. */
export function isFixed(expr: Expr): boolean {
  if (expr.op !== "call") return expr.op === "literal" || expr.op === "parameter";
  return !["aggregate", "native", "sql"].includes(expr.name) && expr.args.every(isFixed);
}

export function conjunctsOf(condition: Expr): readonly Expr[] {
  return condition.op === "call" && condition.name === "and" ? condition.args.flatMap(conjunctsOf) : [condition];
}

export interface Equality {
  readonly condition: Expr;
  readonly subject: Expr;
  readonly value: Expr;
}

/** The conjuncts that fix an expression to a parameter or a literal. */
export function equalitiesOf(conditions: readonly Expr[]): Equality[] {
  const isConstant = (expr: Expr): boolean => expr.op === "parameter" || expr.op === "literal";
  return conditions.flatMap(conjunctsOf).flatMap((condition) => {
    if (condition.op !== "call" || !["compare", "compareExact"].includes(condition.name) || condition.detail !== "=")
      return [];
    const [left, right] = condition.args as [Expr, Expr];
    if (isConstant(left) === isConstant(right)) return [];
    return [
      isConstant(right) ? { condition, subject: left, value: right } : { condition, subject: right, value: left },
    ];
  });
}

export function withoutRepeats(exprs: readonly Expr[]): Expr[] {
  return [...new Map(exprs.map((expr) => [expr.key, expr])).values()];
}

/** Whether the expression reads nothing but the stored columns of one row. */
export function staysInRow(expr: Expr, source: Source): boolean {
  return descendantsOf([expr]).every(
    (part) =>
      part.op !== "subquery" && (part.op !== "column" || (part.source === source && !part.column.isVirtualProperty)),
  );
}

export function parameterNames(exprs: readonly Expr[]): string[] {
  return [...new Set(parametersOf(exprs).flatMap(({ bag, name }) => (bag === CLASS_BAG ? [name] : [])))];
}

/** A filter of empty groups, such as `{ OR: [{}] }`, is always true. */
export function constantOf(condition: Expr): boolean | undefined {
  if (condition === TRUE || condition === FALSE) return condition === TRUE;
  if (condition.op !== "call" || !["and", "or", "not"].includes(condition.name)) return undefined;
  const operands = condition.args.map(constantOf);
  if (condition.name === "not") return operands[0] === undefined ? undefined : !operands[0];
  const deciding = condition.name === "or";
  return operands.includes(deciding) ? deciding : operands.includes(undefined) ? undefined : !deciding;
}
