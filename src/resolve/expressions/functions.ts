import { suggest } from "../../errors/suggest";
import type { CallNode, ExpressionNode } from "../../language/ast";
import type { Expr } from "../model/query-tree";
import { asText, call, cast, choose, compareExact, integer, NULL, strict, subquery } from "../model/tree-nodes";
import { describeKind, isDated, isTextual, type ValueType } from "../model/value-type";
import { resolveAggregate, resolveCount } from "./aggregates";
import { knownNumber, resolveArithmetic } from "./arithmetic";
import { resolveCast } from "./casts";
import { resolveType } from "./entity-types";
import type { Resolver } from "./resolver";
import { resolveCollection } from "./subqueries";
import { comparable, unify } from "./unify";

type Args = readonly [ExpressionNode, ...ExpressionNode[]];

interface FunctionRule {
  /** The least and the most arguments. */
  readonly takes: readonly [number, number];
  readonly resolve: (resolver: Resolver, args: Args, node: CallNode, expected: ValueType | undefined) => Expr;
}

const MANY = 100;
const DATE_UNITS = ["year", "quarter", "month", "day"];
const TIME_UNITS = ["hour", "minute", "second"];
const NATIVE_NAME = /^[A-Za-z_]\w*(\.[A-Za-z_]\w*)?$/;

const aggregate: FunctionRule = { takes: [1, 1], resolve: (resolver, _, node) => resolveAggregate(resolver, node) };

const FUNCTIONS = new Map<string, FunctionRule>(
  Object.entries({
    count: { takes: [0, 1], resolve: (resolver, _, node) => resolveCount(resolver, node) },
    sum: aggregate,
    avg: aggregate,
    min: aggregate,
    max: aggregate,
    type: { takes: [1, 1], resolve: (resolver, [arg]) => resolveType(resolver, arg) },
    size: { takes: [1, 1], resolve: size },
    coalesce: { takes: [2, MANY], resolve: coalesce },
    nullif: { takes: [2, 2], resolve: nullif },
    concat: {
      takes: [1, MANY],
      resolve: (resolver, args) =>
        strict(
          "concat",
          args.map((arg) => printed(resolver, arg)),
          "string",
        ),
    },
    substring: { takes: [2, 3], resolve: substring },
    trim: { takes: [1, 2], resolve: trim },
    lower: { takes: [1, 1], resolve: (resolver, [arg]) => strict("lower", [resolver.text(arg)], "string") },
    upper: { takes: [1, 1], resolve: (resolver, [arg]) => strict("upper", [resolver.text(arg)], "string") },
    length: { takes: [1, 1], resolve: (resolver, [arg]) => strict("length", [resolver.text(arg)], "integer") },
    locate: { takes: [2, 3], resolve: locate },
    abs: { takes: [1, 1], resolve: abs },
    mod: { takes: [2, 2], resolve: (resolver, [left, right]) => resolveArithmetic(resolver, "%", left, right!) },
    round: { takes: [1, 2], resolve: round },
    floor: { takes: [1, 1], resolve: (resolver, [arg]) => whole("floor", knownNumber(resolver, arg)) },
    ceiling: { takes: [1, 1], resolve: (resolver, [arg]) => whole("ceiling", knownNumber(resolver, arg)) },
    sqrt: { takes: [1, 1], resolve: sqrt },
    cast: { takes: [1, 3], resolve: (resolver, _, node) => resolveCast(resolver, node) },
    extract: { takes: [1, 1], resolve: extract },
    function: { takes: [1, MANY], resolve: native },
  } satisfies Record<string, FunctionRule>),
);

export function resolveCall(resolver: Resolver, node: CallNode, expected: ValueType | undefined): Expr {
  const { name, args } = node;
  const rule = FUNCTIONS.get(name.text);
  if (!rule) {
    const mend = suggest(name.text === "ceil" ? "ceiling" : name.text, FUNCTIONS.keys());
    resolver.fail(
      name,
      `Unknown function "${name.text}".${mend.startsWith(" Did") ? mend : ""} For a database's own, write function('${name.text}', ...).`,
    );
  }
  const [least, most] = rule.takes;
  if (args.length < least || args.length > most) {
    resolver.fail(
      node,
      `${name.text} takes ${least === most ? least : `${least} to ${most}`} argument${most === 1 ? "" : "s"}, not ${args.length}.`,
    );
  }
  if (node.distinct && rule !== aggregate && name.text !== "count")
    resolver.fail(node, `${name.text} does not take distinct.`);
  return rule.resolve(resolver, args as Args, node, expected);
}

function size(resolver: Resolver, [collection]: Args): Expr {
  const type: ValueType = { kind: "integer", nullable: false };
  const { query } = resolveCollection(resolver, collection, "size");
  query.select = [call("aggregate", [], type, "COUNT")];
  return subquery(query, type);
}

function coalesce(resolver: Resolver, args: Args, node: CallNode, expected: ValueType | undefined): Expr {
  const options = resolver.together(args, expected);
  const { exprs, type } = unify(
    options,
    options.every((option) => option.type.nullable),
    resolver.refuser(node),
  );
  return call("coalesce", exprs, type);
}

function nullif(resolver: Resolver, args: Args, node: CallNode): Expr {
  const exprs = comparable(resolver.together(args), resolver.refuser(node));
  return call("nullif", exprs, { ...exprs[0]!.type, nullable: true });
}

/** Only values that every database prints alike are joined without a cast. */
function printed(resolver: Resolver, node: ExpressionNode): Expr {
  const expr = resolver.value(node, { kind: "string", nullable: true });
  const { kind } = expr.type;
  if (isTextual(kind) || ["integer", "decimal", "date", "boolean", "unknown"].includes(kind)) return asText(expr);
  return resolver.fail(
    node,
    `Each database prints ${describeKind(kind)} in its own way. Write cast(x as string) to accept that.`,
  );
}

function atLeast(least: number, value: Expr): Expr {
  if (value.op === "literal" && value !== NULL) return Number(value.text) < least ? integer(least) : value;
  return choose(compareExact("<", value, integer(least)), integer(least), value);
}

/** Databases disagree about a start before 1 and a length below 0, so those count as 1 and 0. */
function substring(resolver: Resolver, [source, start, length]: Args): Expr {
  const args = [resolver.text(source), atLeast(1, resolver.integer(start!))];
  if (length) args.push(atLeast(0, resolver.integer(length)));
  return strict("substring", args, "string");
}

function trim(resolver: Resolver, [source, character]: Args, node: CallNode): Expr {
  // MySQL trims a longer string as a whole, and the others as a set of characters.
  if (character && (character.kind !== "literal" || [...character.value].length !== 1)) {
    resolver.fail(character, "trim takes one character in quotes.");
  }
  const args = [source, ...(character ? [character] : [])].map((arg) => resolver.text(arg));
  return strict("trim", args, "string", (node.keyword?.text ?? "both").toUpperCase());
}

function locate(resolver: Resolver, [needleNode, haystackNode, startNode]: Args): Expr {
  const [needle, haystack] = [resolver.text(needleNode), resolver.text(haystackNode!)];
  if (!startNode) return strict("locate", [needle, haystack], "integer");
  const start = atLeast(1, resolver.integer(startNode));
  const found = strict("locate", [needle, strict("substring", [haystack, start], "string")], "integer");
  const position = strict(
    "arithmetic",
    [strict("arithmetic", [found, start], "integer", "+"), integer(1)],
    "integer",
    "-",
  );
  return choose(compareExact("=", found, integer(0)), integer(0), position);
}

function abs(resolver: Resolver, [node]: Args): Expr {
  const operand = knownNumber(resolver, node);
  return call("abs", [operand], { ...operand.type, column: undefined });
}

export function whole(name: "floor" | "ceiling" | "round", operand: Expr): Expr {
  if (operand.type.kind === "integer") return { ...operand, type: { ...operand.type, column: undefined } };
  const args = name === "round" ? [operand, integer(0)] : [operand];
  return cast(strict(name, args, operand.type.kind), "integer");
}

function round(resolver: Resolver, [node, digitsNode]: Args): Expr {
  const operand = knownNumber(resolver, node);
  if (!digitsNode) return whole("round", operand);
  const digits = resolver.integer(digitsNode);
  const scale = digits.op === "literal" ? Number(digits.text) : undefined;
  if (scale !== undefined && !(scale >= 0 && scale <= 30)) resolver.fail(digitsNode, "round takes 0 to 30 digits.");
  if (operand.type.kind === "integer") return whole("round", operand);
  const nullable = operand.type.nullable || digits.type.nullable;
  return call("round", [operand, atLeast(0, digits)], { kind: operand.type.kind, nullable, scale });
}

/** The root of a negative number is null, where PostgreSQL would fail. */
function sqrt(resolver: Resolver, [node]: Args): Expr {
  const operand = cast(resolver.number(node), "float");
  return choose(compareExact("<", operand, integer(0)), NULL, strict("sqrt", [operand], "float"));
}

function extract(resolver: Resolver, [node]: Args, { keyword }: CallNode): Expr {
  const unit = keyword!;
  const operand = resolver.value(node, { kind: "timestamp", nullable: true });
  const { kind } = operand.type;
  if (!isDated(kind) && kind !== "time" && kind !== "unknown")
    resolver.fail(node, `extract needs a date or a time, but this is ${describeKind(kind)}.`);
  const units = [...(kind === "time" ? [] : DATE_UNITS), ...(kind === "date" ? [] : TIME_UNITS)];
  if (!units.includes(unit.text))
    resolver.fail(unit, `Cannot extract "${unit.text}" from ${describeKind(kind)}.${suggest(unit.text, units)}`);
  return strict("extract", [operand], "integer", unit.text.toUpperCase());
}

function native(resolver: Resolver, [name, ...args]: Args): Expr {
  if (name.kind !== "literal" || name.type !== "string" || !NATIVE_NAME.test(name.value)) {
    return resolver.fail(name, "function takes a name in quotes first: function('name', ...).");
  }
  return call(
    "native",
    args.map((arg) => resolver.value(arg)),
    NULL.type,
    name.value,
  );
}
