import type { Driver } from "typeorm";
import type { Column } from "../resolve/entity-model";
import type { Expr, Parameter } from "../resolve/query-tree";
import { isBigint, type Kind, type ValueType } from "../resolve/value-type";
import { isDate } from "../support/objects";
import { localWallClock, wallClock } from "../support/temporal";
import type { Dialect, Operations } from "./dialect";
import { survivesJson, toJsonCell } from "./json-rows";
import { sortKeys } from "./mysql-sort-keys";
import { booleanAsText, decimalType, named, standard, standardOperations } from "./standard";

/** Lists up to this length are padded to a power of two, so that a few prepared statements serve them all. */
const LONG_LIST = 4_096;
const NO_LIMIT = "18446744073709551615";

/** Compares by character, whatever the column's collation. */
function exactly(sql: string): string {
  return `CONVERT(${sql} USING utf8mb4) COLLATE utf8mb4_bin`;
}

/** Arithmetic on an unsigned column fails below zero. */
function signed(sql: string, expr: Expr | undefined): string {
  return expr?.type.column?.unsigned && expr.type.kind === "integer" ? `CAST(${sql} AS DECIMAL(20, 0))` : sql;
}

const operations: Operations = {
  ...standardOperations,
  like: ([operand, pattern, escape]) => {
    // With no escape character of the caller's, the backslash would be one.
    const test = escape ? `LIKE ${pattern} ESCAPE ${escape}` : `LIKE REPLACE(${pattern}, '!', '!!') ESCAPE '!'`;
    // The first test can use an index, and the second tells case apart.
    return `(${operand} ${test} AND ${exactly(operand)} ${test})`;
  },
  search: ([operand, pattern]) => `(${exactly(`LOWER(${operand})`)} LIKE LOWER(${pattern}) ESCAPE '!')`,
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
        return `CAST(${operand} AS ${type.kind === "float" ? "DOUBLE" : "DATE"})`;
    }
  },
  exact: ([operand], { args: [source] }) => {
    const { kind } = source!.type;
    if (kind === "float") return `CAST(${operand} AS DOUBLE)`;
    if (kind === "other" && source!.type.column?.type === "bit") return `CAST(${operand} AS UNSIGNED)`;
    return ["timestamp", "date", "time", "decimal", "json"].includes(kind) ? `CONCAT(${operand})` : operand;
  },
  concat: named("CONCAT"),
  locate: ([needle, haystack]) => `LOCATE(${exactly(needle)}, ${exactly(haystack!)})`,
  // A float would be rounded half to even.
  round: ([operand, digits], { type }) =>
    type.kind === "float"
      ? `CAST(ROUND(CAST(${operand} AS DECIMAL(65, 20)), ${digits}) AS DOUBLE)`
      : `ROUND(${operand}, ${digits})`,
};

/** The driver binds numbers as doubles and large ones as text, and either would be compared inexactly. */
function castTarget({ kind, column }: ValueType): string | undefined {
  if (kind === "integer") return column?.unsigned && isBigint(column) ? "DECIMAL(20, 0)" : "SIGNED";
  if (kind === "float") return column?.type === "float" ? "FLOAT" : "DOUBLE";
  return { decimal: "DECIMAL(65, 30)", timestamp: "DATETIME(6)", date: "DATE" }[kind as string];
}

function typed(placeholder: string, { type, use, exact }: Parameter): string {
  // A bit column is read as bytes, but compares as a number.
  if (type.column?.type === "bit")
    return `CAST(${exact ? placeholder : `CONV(HEX(${placeholder}), 16, 10)`} AS UNSIGNED)`;
  const target = use === "assigned" ? undefined : castTarget(type);
  return target ? `CAST(${placeholder} AS ${target})` : placeholder;
}

/** Writes a Date as the driver does for its `timezone` option. */
function dateWriter(timezone = "local"): (date: Date) => string {
  if (timezone === "local") return localWallClock;
  const [, sign, hours = "0", minutes = "0"] = /^([ +-])(\d\d):?(\d\d)?$/.exec(timezone) ?? [];
  return (date) => wallClock(date, (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes)));
}

interface Options {
  readonly timezone?: string;
  readonly legacySpatialSupport?: boolean;
  readonly supportBigNumbers?: boolean;
  readonly bigNumberStrings?: boolean;
  readonly decimalNumbers?: boolean;
  readonly extra?: Options;
}

function parsedKinds({ supportBigNumbers = true, bigNumberStrings = true, decimalNumbers }: Options): Kind[] {
  const kinds: Kind[] = supportBigNumbers && bigNumberStrings ? [] : ["integer"];
  return decimalNumbers ? [...kinds, "decimal"] : kinds;
}

export function mysql(driver: Driver): Dialect {
  const declared = driver.options as Options;
  const options = { ...declared, ...declared.extra };
  const writeDate = dateWriter(options.timezone);
  const spatialPrefix = options.legacySpatialSupport ? "" : "ST_";
  const isSpatial = (column: Column | undefined): boolean => !!column && driver.spatialTypes.includes(column.type);

  return {
    ...standard,
    operations,
    hidesColumnsFromHaving: true,
    parsedKinds: parsedKinds(options),
    defaultLength: 255,
    now: "CURRENT_TIMESTAMP(6)",
    rowTables: {
      select: (rows, parameters, binder) => {
        const json = JSON.stringify(
          rows.map((row) => row.map((value) => (isDate(value) ? writeDate(value) : toJsonCell(value)))),
        );
        const columns = parameters.map((_, i) => `c${i} LONGTEXT CHARACTER SET utf8mb4 PATH '$[${i}]'`);
        return `SELECT * FROM JSON_TABLE(${binder.add(json)}, '$[*]' COLUMNS(n FOR ORDINALITY, ${columns.join(", ")})) k`;
      },
      // Quoting and unquoting gives text that yields to a column's collation, as a placeholder's does.
      cell: (column, { type }) =>
        type.kind === "binary" ? `UNHEX(${column})` : castTarget(type) ? column : `JSON_UNQUOTE(JSON_QUOTE(${column}))`,
      carries: survivesJson,
    },
    parameter: typed,
    list: (values, parameter, binder) => {
      if (values.length === 0) return "SELECT NULL FROM DUAL WHERE FALSE";
      if (values.length > LONG_LIST) binder.reusable = false;
      const length = values.length > LONG_LIST ? values.length : 2 ** Math.ceil(Math.log2(values.length));
      const isPlain =
        parameter.type.kind === "integer" &&
        values.every((value) => typeof value === "number" && Math.abs(value) < 2 ** 31);
      const placeholders = new Array<string>(length);
      for (let i = 0; i < length; i++) {
        const placeholder = binder.add(values[Math.min(i, values.length - 1)]);
        placeholders[i] = isPlain ? placeholder : typed(placeholder, parameter);
      }
      return placeholders.join(", ");
    },
    sortKeys,
    bindValue: (value) => (typeof value === "boolean" ? Number(value) : value),
    output: (sql, { column, kind }) => {
      if (isSpatial(column)) return `${spatialPrefix}AsText(${sql})`;
      // A prepared statement widens a float to 1.100000023841858, and drops a time's trailing zeros.
      return column?.type === "float" || kind === "time" || (kind === "date" && !column) ? `CONCAT(${sql})` : sql;
    },
    input: (sql, column) =>
      isSpatial(column) ? `${spatialPrefix}GeomFromText(${sql}${column.srid == null ? "" : `, ${column.srid}`})` : sql,
    limit: (limit, offset) => ` LIMIT ${limit ?? NO_LIMIT}${offset ? ` OFFSET ${offset}` : ""}`,
    lock: (lock) => (lock === "pessimistic_read" ? " LOCK IN SHARE MODE" : " FOR UPDATE"),
    update: ({ table, alias, set, where, from }) =>
      `UPDATE ${from ? `${from} STRAIGHT_JOIN ` : ""}${table} SET ${set.map(([column, value]) => `${alias}.${column} = ${value}`).join(", ")} WHERE ${where}`,
    delete: (table, alias, where) => `DELETE ${alias} FROM ${table} WHERE ${where}`,
  };
}
