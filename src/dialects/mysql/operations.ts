import type { Expr } from "../../resolve/model/query-tree";
import type { Operations } from "../dialect";
import { booleanAsText, decimalType, named, standardOperations } from "../standard";
import { asReadOperations } from "./as-read";

/** Compares by character, whatever the column's collation. */
function exactly(sql: string): string {
  return `CONVERT(${sql} USING utf8mb4) COLLATE utf8mb4_bin`;
}

/** Arithmetic on an unsigned column fails below zero. */
function signed(sql: string, expr: Expr | undefined): string {
  return expr?.type.column?.unsigned && expr.type.kind === "integer" ? `CAST(${sql} AS DECIMAL(20, 0))` : sql;
}

/** Not LOCATE, whose two sides get each other's placeholders on MySQL 5.7. */
function position(needle: string, haystack: string): string {
  return `INSTR(${exactly(haystack)}, ${exactly(needle)})`;
}

export const operationsWith = (asDouble: (sql: string) => string): Operations => ({
  ...standardOperations,
  ...asReadOperations,
  like: ([operand, pattern, escape]) => {
    // With no escape character of the caller's, the backslash would be one.
    const test = escape ? `LIKE ${pattern} ESCAPE ${escape}` : `LIKE REPLACE(${pattern}, '!', '!!') ESCAPE '!'`;
    // The first test can use an index, and the second tells case apart.
    return `(${operand} ${test} AND ${exactly(operand)} ${test})`;
  },
  search: ([operand, pattern]) => `(${exactly(`LOWER(${operand})`)} LIKE LOWER(${pattern}) ESCAPE '!')`,
  // FIND_IN_SET would miss an empty element.
  hasElement: ([array, element]) =>
    `(${position(`CONCAT(',', ${element}, ',')`, `CONCAT(',', ${array}, ',')`)} > 0 AND CHAR_LENGTH(${array}) > 0)`,
  arithmetic: ([left, right], { detail, args }) => `(${signed(left, args[0])} ${detail} ${signed(right!, args[1])})`,
  divide: ([left, right], { type }) => `(${left} ${type.kind === "integer" ? "DIV" : "/"} NULLIF(${right}, 0))`,
  tuple: (args) => `CONCAT_WS(',', ${args.map((arg) => `HEX(CONCAT(${arg}))`).join(", ")})`,
  cast: ([operand], { type, args: [source] }) => {
    const from = source!.type.kind;
    switch (type.kind) {
      case "string":
        // CAST would give the connection's collation, which clashes with a column's.
        return from === "boolean" ? booleanAsText(operand) : `CONCAT(${operand})`;
      case "integer":
        return `CAST(${from === "float" || from === "decimal" ? `TRUNCATE(${operand}, 0)` : operand} AS SIGNED)`;
      case "decimal":
        return `CAST(${operand} AS ${decimalType(type, 65, source!.type.scale ?? (from === "integer" ? 0 : 30))})`;
      default:
        return type.kind === "float" ? asDouble(operand) : `CAST(${operand} AS DATE)`;
    }
  },
  exact: ([operand], { args: [source] }) => {
    const { kind } = source!.type;
    if (kind === "float") return asDouble(operand);
    // It may be a float. The brackets select it apart from the field, whose digits are cut.
    if (kind === "unknown") return `(${operand})`;
    if (kind === "other" && source!.type.column?.type === "bit") return `CAST(${operand} AS UNSIGNED)`;
    return ["timestamp", "date", "time", "decimal", "json"].includes(kind) ? `CONCAT(${operand})` : operand;
  },
  concat: named("CONCAT"),
  locate: ([needle, haystack]) => position(needle, haystack!),
  // A float would be rounded half to even.
  round: ([operand, digits], { type }) =>
    type.kind === "float"
      ? asDouble(`ROUND(CAST(${operand} AS DECIMAL(65, 20)), ${digits})`)
      : `ROUND(${operand}, ${digits})`,
});

export const operations = operationsWith((sql) => `CAST(${sql} AS DOUBLE)`);
