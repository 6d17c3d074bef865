import { describeValue } from "../../errors/describe";
import { TOQueryError } from "../../errors/errors";
import { suggest } from "../../errors/suggest";
import type { Comparison } from "../../language/ast";
import type { FilterNode, SortTerm } from "../../language/filter";
import type { ReadModel, ValueField } from "../classes/read-model";
import { compareAsRead, inListAsRead } from "../expressions/as-read";
import { inList, roundingFor } from "../expressions/predicates";
import { restrictResult } from "../model/grouping";
import { asCompared } from "../model/json-paths";
import type { Expr, Order, Parameter } from "../model/query-tree";
import { and, asText, isNull, not, or, sortable, strict, TRUE } from "../model/tree-nodes";
import { conjunctsOf } from "../model/tree-search";
import { describeKind, describeUnordered, isComparable, isTextual } from "../model/value-type";

// Filters and sorts reach the TO's own fields, and nothing else.

const COMPARISONS: Record<string, Comparison> = { eq: "=", ne: "<>", gt: ">", gte: ">=", lt: "<", lte: "<=" };

function fieldNamed({ source, fields }: ReadModel, name: string, usage: string): ValueField {
  const field = fields.find((candidate) => candidate.name === name);
  if (field?.kind === "value") return { ...field, expr: asCompared(field.expr) };
  const usable = fields.filter(({ kind }) => kind === "value").map((candidate) => candidate.name);
  const problem = field
    ? `"${name}" is not a value of the query, so it cannot be used here.`
    : `There is no field ${describeValue(name)}.${suggest(name, usable)}`;
  throw new TOQueryError(`${source.name} ${usage}: ${problem}`);
}

export function applyFilter(model: ReadModel, filter: FilterNode, bag: number): void {
  for (const condition of conjunctsOf(resolveFilter(model, filter, bag)))
    if (condition !== TRUE) restrictResult(model.query, condition);
}

function resolveFilter(model: ReadModel, node: FilterNode, bag: number): Expr {
  if ("operands" in node) {
    const operands = node.operands.map((operand) => resolveFilter(model, operand, bag));
    return node.kind === "AND" ? and(operands) : node.kind === "OR" ? or(operands) : not(or(operands));
  }
  const { expr, options, name } = fieldNamed(model, node.field, "filter");
  if (node.kind !== "test") return node.kind === "isNull" ? isNull(expr) : not(isNull(expr));

  const { operator } = node;
  const error = (problem: string): Error =>
    new TOQueryError(`${model.source.name} filter: ${name} under ${operator}: ${problem}`);
  const refuse = (problem: string): never => {
    throw error(problem);
  };
  const { transformer } = options;
  const value = (extra: Partial<Parameter>): Expr =>
    model.scope.resolution.parameter({
      bag,
      name: String(node.value),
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
    const { expr } = fieldNamed(model, field, "sort");
    if (!isComparable(expr.type))
      throw new TOQueryError(
        `${model.source.name} sort: "${field}" is of type ${describeUnordered(expr.type)}, which has no order.`,
      );
    return expr.op === "literal" || expr.op === "parameter"
      ? []
      : [{ expr: sortable(expr), descending, nullsFirst: descending }];
  });
}
