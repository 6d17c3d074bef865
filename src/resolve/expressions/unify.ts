import type { Comparison } from "../../language/ast";
import type { Column } from "../model/entity-model";
import type { Expr } from "../model/query-tree";
import { asText, cast, enumNumber, sortable, strict } from "../model/tree-nodes";
import {
  describeKind,
  describeUnordered,
  isComparable,
  isDated,
  isNumeric,
  isNumericEnum,
  isTextual,
  type Kind,
  type ValueType,
} from "../model/value-type";

// The rules by which values of different types meet.

type Refuse = (message: string) => never;

function isOpaque(kind: Kind): boolean {
  return kind === "unknown" || kind === "other";
}

export function fits(a: Kind, b: Kind): boolean {
  return (
    a === b || isOpaque(a) || isOpaque(b) || [isNumeric, isTextual, isDated].some((family) => family(a) && family(b))
  );
}

/** PostgreSQL does not compare an enum or a UUID with text, nor one enum with another. */
function needsText(a: ValueType, b: ValueType): boolean {
  if (!isTextual(a.kind) || !isTextual(b.kind)) return false;
  return a.kind !== b.kind || (a.kind === "enum" && !!a.column && !!b.column && a.column !== b.column);
}

/** Of the types with no order, these have no equality either on PostgreSQL. */
function hasEquality({ column }: ValueType): boolean {
  return !["json", "xml", "point", "polygon"].includes(column?.type as string);
}

export function comparable(exprs: readonly Expr[], refuse: Refuse, byEquality = false): readonly Expr[] {
  const first = exprs[0]!.type;
  for (const { type } of exprs) {
    if (!isComparable(type) && !(byEquality && hasEquality(type)))
      refuse(`${describeUnordered(type)} cannot be compared. Test it with is null, or use function('name', ...).`);
    if (!fits(first.kind, type.kind))
      refuse(`Cannot compare ${describeKind(first.kind)} with ${describeKind(type.kind)}. Use cast(x as type).`);
  }
  return exprs.some(({ type }) => needsText(first, type)) ? exprs.map(asText) : exprs;
}

export function compare(operator: Comparison, left: Expr, right: Expr, refuse: Refuse): Expr {
  const byEquality = operator === "=" || operator === "<>";
  const operands = comparable([left, right], refuse, byEquality);
  if (byEquality) return strict("compare", operands, "boolean", operator);
  return strict("compare", asEnumNumbers([left, right]) ?? operands.map(sortableBesideText), "boolean", operator);
}

function asEnumNumbers(operands: readonly Expr[]): Expr[] | undefined {
  const lead = operands.find(({ type }) => isNumericEnum(type));
  const isMember = ({ op, type }: Expr): boolean => isNumericEnum(type) || (op === "literal" && type.kind === "enum");
  if (!lead || !operands.every(isMember)) return undefined;
  return operands.map((operand) => enumNumber(operand, operand.type.column ? operand.type : lead.type));
}

function sortableBesideText(operand: Expr): Expr {
  return isNumericEnum(operand.type) ? asText(operand) : sortable(operand);
}

/** A literal with a fraction is exact beside a decimal, and a float beside anything else. */
export function widestNumber(exprs: readonly Expr[]): Pick<ValueType, "kind" | "scale"> {
  const has = (kind: Kind): boolean => exprs.some(({ op, type }) => type.kind === kind && op !== "literal");
  if (has("decimal") && !has("float")) {
    const scales = exprs.map(scaleOf);
    return { kind: "decimal", scale: scales.includes(undefined) ? undefined : Math.max(...(scales as number[])) };
  }
  return { kind: exprs.some(({ type }) => type.kind === "float") ? "float" : "integer" };
}

export function scaleOf({ type }: Expr): number | undefined {
  return type.kind === "integer" ? 0 : type.scale;
}

function convertsAlike(a: Column, b: Column): boolean {
  return a === b || (a.type === b.type && a.transformer === b.transformer && a.isArray === b.isArray && !a.enum);
}

/** Gives alternatives, as in `case` and `coalesce`, one type. A column's conversion is kept where they agree on it. */
export function unify(
  exprs: readonly Expr[],
  nullable: boolean,
  refuse: Refuse,
): { exprs: readonly Expr[]; type: ValueType } {
  const typed = exprs.filter(({ type }) => type.kind !== "unknown");
  const first = typed[0]?.type;
  if (!first) return { exprs, type: { kind: "unknown", nullable } };
  for (const { type } of typed) {
    if (!fits(first.kind, type.kind) || (isDated(type.kind) && type.kind !== first.kind)) {
      refuse(`These alternatives mix ${describeKind(first.kind)} and ${describeKind(type.kind)}. Use cast(x as type).`);
    }
  }
  // With no column among them, PostgreSQL takes the literals of an enum or a UUID for text.
  const onlyText = first.kind !== "string" && isTextual(first.kind) && typed.every(({ op }) => op === "literal");
  const mixedText =
    onlyText || typed.some(({ type }) => needsText(first, type) || typed.some((other) => needsText(other.type, type)));
  const { kind, scale } = isNumeric(first.kind)
    ? widestNumber(typed)
    : ({ kind: mixedText ? "string" : first.kind, scale: undefined } as const);
  const columns = typed.filter(({ type }) => type.column);
  const lead = columns[0]?.type.column;
  const agreed = columns.every(({ type }) => type.kind === kind && convertsAlike(type.column!, lead!));
  if (!agreed && columns.some(({ type }) => type.column!.transformer)) {
    refuse(
      "These alternatives convert differently, because one has a transformer. Give the field a default, or cast each to read its stored value.",
    );
  }
  const needsColumn = !isNumeric(kind) && !isTextual(kind);
  const converted = exprs.map((expr) => {
    if (expr.type.kind === "unknown") return expr;
    return mixedText ? asText(expr) : kind === "float" && !agreed ? cast(expr, "float") : expr;
  });
  return { exprs: converted, type: { kind, nullable, scale, column: agreed || needsColumn ? lead : undefined } };
}
