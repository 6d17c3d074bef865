import type { Column } from "./entity-model";
import type { CallExpr, ColumnExpr, Expr, LiteralExpr, Operation, Query, Source, SubqueryExpr } from "./query-tree";
import { isNumericEnum, isTextual, typeOfColumn, type Kind, type ValueType } from "./value-type";

// Constructors for the nodes of the query tree.

export function emptyQuery(): Query {
  return { distinct: false, select: [], sources: [], where: [], groupBy: [], having: [], orderBy: [] };
}

export function columnOf(source: Source, column: Column): ColumnExpr {
  const key = `${source.alias}.${JSON.stringify(column.databaseName)}`;
  return { op: "column", source, column, type: typeOfColumn(column, source.optional), key };
}

export function text(value: string, kind: Kind = "string"): LiteralExpr {
  return { op: "literal", text: value, quoted: true, type: { kind, nullable: false }, key: JSON.stringify(value) };
}

/** A number or keyword, written as SQL spells it. */
export function token(sql: string, type: ValueType): LiteralExpr {
  return { op: "literal", text: sql, quoted: false, type, key: sql };
}

export function integer(value: number): LiteralExpr {
  return token(String(value), { kind: "integer", nullable: false });
}

export const NULL = token("NULL", { kind: "unknown", nullable: true });
export const TRUE = token("TRUE", { kind: "boolean", nullable: false });
export const FALSE = token("FALSE", { kind: "boolean", nullable: false });

export function call(name: Operation, args: readonly Expr[], type: ValueType, detail = ""): CallExpr {
  return {
    op: "call",
    name,
    args,
    type,
    detail,
    key: `${name}:${type.kind}${type.scale ?? ""}:${detail}(${args.map((arg) => arg.key).join()})`,
  };
}

/** A call that is null when any argument is. */
export function strict(name: Operation, args: readonly Expr[], kind: Kind, detail?: string): CallExpr {
  return call(name, args, { kind, nullable: args.some((arg) => arg.type.nullable) }, detail);
}

export function subquery(query: Query, type: ValueType): SubqueryExpr {
  return { op: "subquery", query, type, key: `subquery(${query.sources[0]!.alias})` };
}

export function and(conditions: readonly Expr[]): Expr {
  return conditions.length > 1 ? strict("and", conditions, "boolean") : (conditions[0] ?? TRUE);
}

export function or(conditions: readonly Expr[]): Expr {
  return conditions.length > 1 ? strict("or", conditions, "boolean") : (conditions[0] ?? FALSE);
}

export function not(condition: Expr): Expr {
  return strict("not", [condition], "boolean");
}

export function isNull(operand: Expr): Expr {
  if (operand.op === "literal") return operand === NULL ? TRUE : FALSE;
  return call("isNull", [operand], { kind: "boolean", nullable: false });
}

/** Compares two values in the form in which they are stored. */
export function compareExact(operator: string, left: Expr, right: Expr): Expr {
  return strict("compareExact", [left, right], "boolean", operator);
}

export function exists(query: Query): Expr {
  return call("exists", [subquery(query, NULL.type)], { kind: "boolean", nullable: false });
}

export function cast(operand: Expr, kind: Kind, scale?: number): Expr {
  // SQL takes a literal such as 1.5 for a decimal.
  if (operand.type.kind === kind && scale === undefined && !(kind === "float" && operand.op === "literal"))
    return operand;
  return call("cast", [operand], { kind, nullable: operand.type.nullable, scale });
}

export function asText(operand: Expr): Expr {
  return operand.op === "literal" && isTextual(operand.type.kind) ? text(operand.text) : cast(operand, "string");
}

/** The number that a member of a numeric enum of `type` stands for. */
export function enumNumber(operand: Expr, { column }: ValueType = operand.type): Expr {
  const kind = column!.enum!.every(Number.isInteger) ? "integer" : "float";
  return call("cast", [asText(operand)], { kind, nullable: operand.type.nullable }, "enum");
}

/** Each database has its own order for an enum, and `<` does not follow the order of a set or an hstore. */
export function sortable(operand: Expr): Expr {
  const { kind, column } = operand.type;
  if (isNumericEnum(operand.type)) return enumNumber(operand);
  // Text in JSON has no collation of its own.
  const isJsonText = operand.op === "call" && operand.name === "jsonText";
  if (isJsonText || (operand.type.isJsonText && operand.op !== "parameter" && operand.op !== "literal"))
    return strict("byCodePoint", [operand], "string");
  return kind === "enum" || column?.type === "set" || column?.type === "hstore" ? asText(operand) : operand;
}

/** The value in a form that survives the trip to JavaScript and back: a timestamp keeps its microseconds. */
export function exact(operand: Expr): Expr {
  const { kind, nullable } = operand.type;
  return kind === "integer" || kind === "string" ? operand : call("exact", [operand], { kind: "unknown", nullable });
}

/** The stored value without what reading it loses, such as a timestamp's microseconds. */
export function asRead(operand: Expr): Expr {
  return call("asRead", [operand], operand.type);
}

/** `condition ? yes : no`, with the type of `no`. */
export function choose(condition: Expr, yes: Expr, no: Expr): Expr {
  return call("case", [condition, yes, no], { ...no.type, nullable: yes.type.nullable || no.type.nullable });
}

/** 1 where the condition holds, and 0 where it is false or null. */
export function asFlag(condition: Expr): Expr {
  return choose(condition, integer(1), integer(0));
}
