import { suggest } from "../../errors/suggest";
import type { CallNode } from "../../language/ast";
import type { Expr } from "../model/query-tree";
import { call, cast, compareExact, FALSE, integer, strict, text, TRUE } from "../model/tree-nodes";
import { describeKind, isDated, isNumeric, isTextual, type Kind } from "../model/value-type";
import type { Resolver } from "./resolver";

const TARGETS = new Map<string, Kind>(
  Object.entries({
    integer: "integer int long bigint",
    float: "float double real",
    decimal: "decimal numeric",
    string: "string text varchar",
    boolean: "boolean",
    date: "date",
  }).flatMap(([kind, names]) => names.split(" ").map((name) => [name, kind as Kind] as const)),
);

function canCast(from: Kind, to: Kind): boolean {
  if (from === to || from === "unknown" || from === "other") return true;
  if (to === "string") return from !== "binary";
  if (to === "date") return isDated(from) || from === "string";
  if (to === "boolean") return isNumeric(from);
  return isNumeric(from) || isTextual(from) || (from === "boolean" && to === "integer");
}

export function resolveCast(resolver: Resolver, node: CallNode): Expr {
  const target = node.keyword!;
  const kind =
    TARGETS.get(target.text) ??
    resolver.fail(target, `Cannot cast to "${target.text}".${suggest(target.text, TARGETS.keys())}`);
  const sizes = node.args.slice(1).map((size) => {
    const value = size.kind === "literal" && size.type === "number" ? Number(size.value) : NaN;
    return kind === "decimal" && Number.isInteger(value) && value >= 0 && value <= 65
      ? value
      : resolver.fail(size, "Only decimal takes sizes, as in decimal(10, 2).");
  });
  const operand = resolver.value(node.args[0]!);
  const from = operand.type.kind;
  const scale = sizes.length > 0 ? (sizes[1] ?? 0) : undefined;
  if (operand.type.isJsonText && kind !== "string") return castJsonText(operand, kind, scale);
  if (!canCast(from, kind)) resolver.fail(node, `Cannot cast ${describeKind(from)} to ${describeKind(kind)}.`);
  if (kind === "boolean" && isNumeric(from)) return compareExact("<>", operand, integer(0));
  const result = cast(from === "enum" ? cast(operand, "string") : operand, kind, scale);
  // A cast reads the stored value, even where it changes no type.
  return { ...result, type: { ...result.type, column: undefined, isJsonText: undefined } };
}

/** The size from which a number does not fit a type on some database. */
const TOO_LARGE: Partial<Record<Kind, string>> = { integer: "9.223372036854775e18", decimal: "1e35", float: "1e308" };

/** No schema holds JSON to a type, so a value of another one gives null, and never fails the whole query. */
function castJsonText(operand: Expr, kind: Kind, scale?: number): Expr {
  if (kind === "date")
    return cast(
      strict("dateText", [strict("substring", [operand, integer(1), integer(10)], "string")], "string"),
      kind,
    );
  if (kind === "boolean") {
    const is = (word: string): Expr => compareExact("=", operand, text(word));
    const isNonZero = compareExact("<>", castJsonText(operand, "float"), integer(0));
    return call("case", [is("true"), TRUE, is("false"), FALSE, isNonZero], isNonZero.type);
  }
  const number = strict("numberText", [operand], "string", TOO_LARGE[kind]);
  return cast(kind === "integer" ? cast(number, "decimal") : number, kind, scale);
}
