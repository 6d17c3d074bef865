import type { Search } from "../resolve/model/query-tree";
import type { ValueType } from "../resolve/model/value-type";
import type { Dialect, Operations, Render } from "./dialect";
import { enumReader, enumSortKeys } from "./enums";
import { refuse } from "./features";
import { rejects } from "./unstorable";
import { standardWrites } from "./write-sql";

// Standard SQL. The other dialects state how they differ from it.

const FLAT_OPERANDS = 16;

/** SQLite counts each operator of a flat chain against its depth limit, so long chains are halved. */
export function chain(operator: string, operands: readonly string[]): string {
  if (operands.length <= FLAT_OPERANDS) return `(${operands.join(` ${operator} `)})`;
  const middle = operands.length >> 1;
  return `(${chain(operator, operands.slice(0, middle))} ${operator} ${chain(operator, operands.slice(middle))})`;
}

export function named(name: string): Render {
  return (args) => `${name}(${args.join(", ")})`;
}

export function likePattern(text: string, search: Search): string {
  return `${search === "startsWith" ? "" : "%"}${text.replace(/[!%_]/g, "!$&")}${search === "endsWith" ? "" : "%"}`;
}

export function booleanAsText(sql: string): string {
  return `CASE ${sql} WHEN TRUE THEN 'true' WHEN FALSE THEN 'false' END`;
}

export function decimalType({ scale }: ValueType, precision: number, defaultScale: number): string {
  return `DECIMAL(${precision}, ${scale ?? defaultScale})`;
}

const noJsonPaths: Render = () =>
  refuse("this database", "a path into JSON. Call the database's own function with function('name', ...)");

const comparison: Render = ([left, right], { detail }) => `(${left} ${detail} ${right})`;

export const standardOperations: Operations = {
  and: (args) => chain("AND", args),
  or: (args) => chain("OR", args),
  not: ([operand]) => `(NOT ${operand})`,
  compare: comparison,
  compareExact: comparison,
  compareRows: (args, { detail }) =>
    `((${args.slice(0, args.length / 2).join(", ")}) ${detail} (${args.slice(args.length / 2).join(", ")}))`,
  isNull: ([operand]) => `(${operand} IS NULL)`,
  inValues: ([operand, ...values]) => `(${operand} IN (${values.join(", ")}))`,
  inList: ([operand, list]) => `(${operand} IN (${list}))`,
  inQuery: (args) => `(${args.length > 2 ? `(${args.slice(0, -1).join(", ")})` : args[0]} IN ${args.at(-1)})`,
  exists: ([query]) => `(EXISTS ${query})`,
  scalar: ([query]) => query,
  like: ([operand, pattern, escape]) => `(${operand} LIKE ${pattern}${escape ? ` ESCAPE ${escape}` : ""})`,
  search: ([operand, pattern]) => `(LOWER(${operand}) LIKE LOWER(${pattern}) ESCAPE '!')`,
  hasElement: ([array, element]) =>
    `(POSITION(',' || ${element} || ',' IN ',' || ${array} || ',') > 0 AND ${array} <> '')`,
  case: (args) => {
    const branches = args.slice(0, -1).map((arg, i) => `${i % 2 === 0 ? "WHEN" : "THEN"} ${arg}`);
    return `(CASE ${branches.join(" ")} ELSE ${args.at(-1)} END)`;
  },
  arithmetic: comparison,
  divide: ([left, right]) => `(${left} / NULLIF(${right}, 0))`,
  mod: ([left, right]) => `MOD(${left}, NULLIF(${right}, 0))`,
  negate: ([operand]) => `(- ${operand})`,
  aggregate: (args, { detail }) => {
    const [name, distinct] = detail.split(" ");
    return `${name}(${distinct ? "DISTINCT " : ""}${args.join() || "*"})`;
  },
  tuple: named("ROW"),
  cast: ([operand], { type }) => {
    const names: Partial<Record<string, string>> = {
      float: "DOUBLE PRECISION",
      string: "VARCHAR(4000)",
      decimal: decimalType(type, 38, 10),
    };
    return `CAST(${operand} AS ${names[type.kind] ?? type.kind.toUpperCase()})`;
  },
  exact: ([operand]) => operand,
  asRead: ([operand]) => operand,
  readsAs: ([stored, value]) => `(${stored} = ${value})`,
  coalesce: named("COALESCE"),
  nullif: named("NULLIF"),
  concat: (args) => chain("||", args),
  substring: named("SUBSTR"),
  trim: ([operand, character = "' '"], { detail }) => `TRIM(${detail} ${character} FROM ${operand})`,
  lower: named("LOWER"),
  upper: named("UPPER"),
  length: named("CHAR_LENGTH"),
  locate: ([needle, haystack]) => `POSITION(${needle} IN ${haystack})`,
  abs: named("ABS"),
  round: named("ROUND"),
  floor: named("FLOOR"),
  ceiling: named("CEILING"),
  sqrt: named("SQRT"),
  extract: ([operand], { detail }) => `EXTRACT(${detail} FROM ${operand})`,
  digest: ([operand]) => `SHA2(${operand}, 256)`,
  jsonText: noJsonPaths,
  jsonSource: noJsonPaths,
  jsonValue: ([source]) => source,
  byCodePoint: ([text]) => text,
  numberText: noJsonPaths,
  dateText: noJsonPaths,
  native: (args, call) => named(call.detail)(args, call),
  sql: (_, { detail }) => detail,
};

export const standard: Dialect = {
  name: "this database",
  lacks: [],
  operations: standardOperations,
  writes: standardWrites,
  rowTables: undefined,
  reusesPlaceholders: false,
  ordersNulls: false,
  nullIsSmallest: false,
  comparesRows: false,
  seesInGroups: "expressions",
  exactNumbersAsText: true,
  parsedKinds: [],
  hasOneIntegerType: false,
  defaultLength: undefined,
  now: "CURRENT_TIMESTAMP",
  quote: () => undefined,
  parameter: (placeholder) => placeholder,
  list: (values, _, binder) =>
    values.length > 0 ? values.map((value) => binder.add(value)).join(", ") : "SELECT NULL WHERE 1 = 0",
  sortKeys: enumSortKeys,
  bindValue: (value) => value,
  isSpecialValue: () => false,
  reader: enumReader,
  losesInReading: () => false,
  rejects,
  searchPattern: likePattern,
  output: (sql) => sql,
  input: (sql) => sql,
  limit: (limit, offset) => ` OFFSET ${offset ?? 0} ROWS${limit ? ` FETCH NEXT ${limit} ROWS ONLY` : ""}`,
  lock: () => " FOR UPDATE",
};
