import { requestError } from "../../errors/blame";
import { TOQueryError } from "../../errors/errors";
import { withoutValue } from "../../errors/mismatch";
import { suggest } from "../../errors/suggest";
import type { CallNode, ExpressionNode, LiteralNode, ParameterNode } from "../../language/ast";
import { fail, pointAt, type Fragment } from "../../language/fragment";
import { localDate, parseDate, parseTime, parseTimestamp } from "../../support/temporal";
import { isUuid } from "../../support/text-forms";
import type { Expr, Parameter } from "../model/query-tree";
import type { Resolution } from "../model/resolution";
import { FALSE, NULL, text, token, TRUE } from "../model/tree-nodes";
import { describeKind, isNumericEnum, isTextual, type ValueType } from "../model/value-type";

// Literals, parameters and the clock: the expressions that take their type from what they meet.

/** Where an expression stands. */
export interface Origin {
  readonly resolution: Resolution;
  readonly fragment: Fragment;
  readonly bag: number;
  /** What is special about the parameters that stand for a TO's fields. */
  readonly fieldParameter?: ((name: string) => Partial<Parameter> | undefined) | undefined;
}

const NO_BAG = -1;
const TEMPORAL_PARSERS = { date: parseDate, time: parseTime, timestamp: parseTimestamp };

export function isClock(node: ExpressionNode): boolean {
  return node.kind === "call" && ["current_date", "current_timestamp"].includes(node.name.text);
}

/** Whether the node has no type of its own, and so is resolved after its neighbours. */
export function isAdaptable(node: ExpressionNode): boolean {
  if (node.kind === "case")
    return [...node.branches.map((branch) => branch.then), ...(node.otherwise ? [node.otherwise] : [])].every(
      isAdaptable,
    );
  if (node.kind === "call" && node.name.text === "coalesce") return node.args.every(isAdaptable);
  return node.kind === "parameter" || node.kind === "literal" || isClock(node);
}

export function resolveParameter(
  origin: Origin,
  node: ParameterNode,
  expected?: ValueType,
  extra: Partial<Parameter> = {},
): Expr {
  const { resolution, fragment, bag, fieldParameter } = origin;
  const { name } = node;
  const known = expected && (expected.kind !== "unknown" || expected.column);
  const type = known ? expected : { kind: resolution.kindOf({ bag, name, numeric: false }) };
  const error = (problem: string): Error => {
    const message = pointAt(fragment, node, `Parameter :${name}: ${withoutValue(problem)}`);
    // A value that does not fit may have come with the request. One that the program forgot did not.
    const isForgotten = /^it (was not supplied|is no field|is undefined in params)/.test(problem);
    return isForgotten ? new TOQueryError(message) : requestError(name, `${name}: ${withoutValue(problem)}`, message);
  };
  return resolution.parameter({
    bag,
    name,
    use: "compared",
    type: { ...type, nullable: true },
    error,
    ...fieldParameter?.(name),
    ...extra,
  });
}

export function resolveLiteral(origin: Origin, node: LiteralNode, expected?: ValueType): Expr {
  const { value } = node;
  if (node.type === "null") return NULL;
  if (node.type === "boolean") return value === "true" ? TRUE : FALSE;
  if (expected && (expected.kind === "enum" || isNumericEnum(expected)) && enumMembers(expected).includes(value))
    return text(value, "enum");
  if (node.type === "number") {
    if (!Number.isFinite(Number(value))) fail(origin.fragment, node, "This number is too large.");
    const isInteger = /^-?\d+$/.test(value) && BigInt.asIntN(64, BigInt(value)) === BigInt(value);
    const scale = /e/i.test(value) ? undefined : (value.split(".")[1] ?? "").length;
    return token(value, isInteger ? { kind: "integer", nullable: false } : { kind: "float", nullable: false, scale });
  }
  if (value.includes("\0")) fail(origin.fragment, node, "A string literal cannot hold a NUL character.");
  const kind = expected?.kind ?? "string";
  if (kind === "date" || kind === "time" || kind === "timestamp") {
    // Bound like a parameter, because each database stores these in a form of its own.
    const parsed = TEMPORAL_PARSERS[kind](value);
    if (parsed === undefined) fail(origin.fragment, node, `This is not ${describeKind(kind)} in ISO 8601 form.`);
    return supplied(origin, `'${value}'`, expected!, () => parsed);
  }
  if (kind === "uuid") return text(value, isUuid(value) ? kind : "string");
  return text(value, kind === "json" || kind === "array" || kind === "other" ? kind : "string");
}

/** A literal that is no member of the enum that it meets is a slip, and an error on PostgreSQL. */
export function checkEnumLiteral(fragment: Fragment, node: ExpressionNode, expr: Expr, expected: ValueType): void {
  if (expected.kind !== "enum" || node.kind !== "literal" || expr === NULL || expr.type.kind === "enum") return;
  if (!isTextual(expr.type.kind) && node.type !== "number") return;
  fail(fragment, node, `The enum has no member "${node.value}".${suggest(node.value, enumMembers(expected))}`);
}

/** The clock is the process's, so that it agrees with the Date values that the process writes and reads. */
export function resolveClock(origin: Origin, node: CallNode, expected?: ValueType): Expr {
  const name = node.name.text;
  if (node.args.length > 0) fail(origin.fragment, node, `${name} takes no arguments.`);
  const timestamp: ValueType = expected?.kind === "timestamp" ? expected : { kind: "timestamp", nullable: false };
  if (name === "current_timestamp") return supplied(origin, name, timestamp, (now) => now);
  if (expected?.kind === "timestamp") return supplied(origin, name, timestamp, (now) => parseTimestamp(localDate(now)));
  return supplied(origin, name, expected?.kind === "date" ? expected : { kind: "date", nullable: false }, localDate);
}

function supplied({ resolution }: Origin, name: string, type: ValueType, supply: (now: Date) => unknown): Expr {
  const error = (problem: string): Error => new TOQueryError(`${name}: ${problem}`);
  return resolution.parameter({
    bag: NO_BAG,
    name,
    use: "compared",
    type: { ...type, nullable: false },
    supply,
    error,
  });
}

function enumMembers({ column }: ValueType): string[] {
  return column?.enum?.map(String) ?? [];
}
