import type { Comparison } from "../../language/ast";
import type { ElementsNode, FilterNode, RefNode, SortTerm, ValueOperator } from "../../language/filter";
import { LIMITS } from "../../support/limits";
import type { ReadModel, RefField, ValueField } from "../classes/read-model";
import { compareAsRead, inListAsRead } from "../expressions/as-read";
import { inList, roundingFor } from "../expressions/predicates";
import { restrictResult } from "../model/grouping";
import type { Expr, Order, Parameter } from "../model/query-tree";
import {
  and,
  asFlag,
  asText,
  call,
  compareExact,
  FALSE,
  integer,
  isNull,
  not,
  or,
  sortable,
  strict,
  TRUE,
} from "../model/tree-nodes";
import { conjunctsOf, constantOf } from "../model/tree-search";
import { describeKind, describeUnordered, isComparable, isTextual } from "../model/value-type";
import { Position, whyNoElements } from "./field-lookup";
import { NestedRows } from "./nested-rows";

// Filters and sorts reach the TO's own fields and those of its refs, and nothing else.

const COMPARISONS: Record<string, Comparison> = { eq: "=", ne: "<>", gt: ">", gte: ">=", lt: "<", lte: "<=" };

export function applyFilter(model: ReadModel, filter: FilterNode, bag: number): void {
  for (const condition of conjunctsOf(resolveFilter(Position.at(model, "filter"), filter, bag)))
    if (condition !== TRUE) restrictResult(model.query, condition);
}

function resolveFilter(at: Position, node: FilterNode, bag: number): Expr {
  if ("operands" in node) {
    const operands = node.operands.map((operand) => resolveFilter(at, operand, bag));
    return node.kind === "AND" ? and(operands) : node.kind === "OR" ? or(operands) : not(or(operands));
  }
  const field = at.field(node.field);
  if (node.kind === "elements") return testElements(at, field, node, bag);
  if (field.kind === "ref") {
    if (node.kind === "ref") return testRef(at, field, node, bag);
    if (node.kind === "test" || field.ref.many) return at.refuseAsValue(field);
    const isThere = new NestedRows(at, field).any(TRUE);
    return node.kind === "isNull" ? not(isThere) : isThere;
  }
  if (node.kind === "ref") return at.fail(`"${at.pathTo(field)}" has no nested fields.`);
  if (node.kind !== "test") return node.kind === "isNull" ? isNull(field.expr) : not(isNull(field.expr));
  return testValue(at.model, field, node.operator, bag, node.value, at.errorUnder(field, node.operator));
}

function testRef(at: Position, field: RefField, { quantifier, filter }: RefNode, bag: number): Expr {
  if (field.ref.many !== (quantifier !== undefined)) at.refuseAsValue(field);
  const rows = new NestedRows(at, field);
  const condition = resolveFilter(rows.at, filter, bag);
  if (quantifier === "none") return not(rows.any(condition));
  if (quantifier !== "every") return rows.any(condition);
  // A row for which the condition is null does not match it, and `not` would let that row pass.
  return constantOf(condition) ? TRUE : not(rows.any(compareExact("=", asFlag(condition), integer(0))));
}

function testElements(
  at: Position,
  field: ValueField | RefField,
  { operator, values }: ElementsNode,
  bag: number,
): Expr {
  const error = at.errorUnder(field, operator);
  const { transformer } = field.options;
  if (field.kind === "value") {
    const { expr } = field;
    const problem = whyNoElements(expr.type);
    if (problem) throw error(problem);
    const tests = values.map(({ inArray }) => {
      const element = { bag, name: String(inArray), type: expr.type, use: "compared", transformer, error } as const;
      return strict("hasElement", [expr, at.model.scope.resolution.parameter(element)], "boolean");
    });
    return operator === "hasEvery" ? and(tests) : or(tests);
  }
  if (!field.ref.isValues) at.refuseAsValue(field);
  const rows = new NestedRows(at, field);
  // The field's transformer takes the whole array.
  const ofOne = transformer && {
    from: (value: unknown) => (transformer.from([value]) as unknown[])[0],
    to: (value: unknown) => (transformer.to([value]) as unknown[])[0],
  };
  const element = { ...rows.element(), options: { transformer: ofOne } };
  const tests = values.map(({ bare }) => testValue(rows.at.model, element, "eq", bag, bare, error));
  if (tests.length === 0) return operator === "hasEvery" ? TRUE : FALSE;
  if (operator !== "hasEvery" || tests.length === 1) return rows.any(or(tests));
  // One subquery serves all the values, where one for each would be as many joins to plan.
  const isMet = (test: Expr): Expr =>
    compareExact("=", call("aggregate", [asFlag(test)], { kind: "integer", nullable: true }, "MAX"), integer(1));
  return rows.together(and(tests.map(isMet)));
}

function testValue(
  model: ReadModel,
  { expr, options }: ValueField,
  operator: ValueOperator,
  bag: number,
  position: number,
  error: (problem: string) => Error,
): Expr {
  const refuse = (problem: string): never => {
    throw error(problem);
  };
  const { transformer } = options;
  const value = (extra: Partial<Parameter>): Expr =>
    model.scope.resolution.parameter({
      bag,
      name: String(position),
      type: expr.type,
      use: "compared",
      transformer,
      error,
      ...extra,
    });

  if (operator === "contains" || operator === "startsWith" || operator === "endsWith") {
    const { kind } = expr.type;
    if (!isTextual(kind) && kind !== "unknown") refuse(`It needs a text field, but this is ${describeKind(kind)}.`);
    const pattern = value({ type: { kind: "string", nullable: false }, search: operator, transformer: undefined });
    return strict("search", [asText(expr), pattern], "boolean");
  }
  if (!isComparable(expr.type)) refuse(`A field of type ${describeUnordered(expr.type)} takes only isNull.`);
  if (operator === "in" || operator === "notIn") {
    const among = inListAsRead(expr, (tested, instant) => inList(tested, value({ use: "list", instant }), refuse));
    return operator === "in" ? among : not(among);
  }
  const comparison = COMPARISONS[operator]!;
  const rounding = roundingFor(comparison, expr.type);
  return compareAsRead(comparison, expr, (instant) => value({ rounding, instant }), refuse);
}

export function resolveSort(model: ReadModel, terms: readonly SortTerm[]): Order[] {
  return terms.flatMap(({ field, descending }) => {
    const expr = sortKey(Position.at(model, "sort"), field, 0);
    return expr.op === "literal" || expr.op === "parameter"
      ? []
      : [{ expr: sortable(expr), descending, nullsFirst: descending }];
  });
}

function sortKey(at: Position, path: string, depth: number): Expr {
  const { field, rest } = at.start(path);
  if (field.kind === "value") {
    const { expr } = field;
    if (!isComparable(expr.type))
      at.fail(`"${at.pathTo(field)}" is of type ${describeUnordered(expr.type)}, which has no order.`);
    return expr;
  }
  if (field.ref.many) at.fail(`"${at.pathTo(field)}" is not a value but a collection, which has no order.`);
  if (rest === undefined) return at.refuseAsValue(field);
  if (depth >= LIMITS.refDepth) at.fail(`A sort may go ${LIMITS.refDepth} refs deep.`);
  const rows = new NestedRows(at, field);
  return rows.value(sortKey(rows.at, rest, depth + 1));
}
