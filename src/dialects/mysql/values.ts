import type { Driver } from "typeorm";
import type { Column } from "../../resolve/model/entity-model";
import type { Parameter } from "../../resolve/model/query-tree";
import { isBigint, type Kind, type ValueType } from "../../resolve/model/value-type";
import { isDate } from "../../support/objects";
import type { Dialect } from "../dialect";
import { enumReader } from "../enums";
import { survivesJson, toJsonCell } from "../json-rows";
import { losesInReading, parseJson } from "./as-read";
import { storedTextFor, Timestamps, type TimeOptions } from "./timestamps";

/** Lists up to this length are padded to a power of two, so that a few prepared statements serve them all. */
const LONG_LIST = 4_096;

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

/** Under `coalesce` MariaDB sends a bit column's digits in place of its bytes. */
function bitBytes(sql: string, { precision, length }: Column): string {
  const digits = 2 * Math.ceil((precision ?? (Number(length) || 1)) / 8);
  const hex = `HEX(CAST(${sql} AS UNSIGNED))`;
  return `UNHEX(LPAD(${hex}, GREATEST(${digits}, LENGTH(${hex})), '0'))`;
}

interface Options extends TimeOptions {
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

export function valueRules(driver: Driver): Partial<Dialect> {
  const declared = driver.options as Options;
  const options = { ...declared, ...declared.extra };
  // The pool knows the options that came in a URL too.
  const pooled = (driver as { pool?: { config?: { connectionConfig?: TimeOptions } } }).pool?.config?.connectionConfig;
  const timestamps = new Timestamps(pooled ?? options);
  const readJson = (raw: unknown): unknown =>
    typeof raw === "string" ? parseJson(raw, options.supportBigNumbers ?? true) : raw;
  const spatialPrefix = options.legacySpatialSupport ? "" : "ST_";
  const isSpatial = (column: Column | undefined): boolean => !!column && driver.spatialTypes.includes(column.type);
  const rawOutput = (sql: string, { column, kind }: ValueType): string => {
    if (isSpatial(column)) return `${spatialPrefix}AsText(${sql})`;
    if (column?.type === "bit") return sql.startsWith("`") ? sql : bitBytes(sql, column);
    // A prepared statement widens a float to 1.100000023841858, and drops a time's trailing zeros.
    return column?.type === "float" || kind === "time" || (kind === "date" && !column) ? `CONCAT(${sql})` : sql;
  };

  return {
    parsedKinds: parsedKinds(options),
    defaultLength: 255,
    rowTables: {
      select: (rows, parameters, binder) => {
        const json = JSON.stringify(
          rows.map((row) =>
            row.map((value) => (isDate(value) ? timestamps.write(value, undefined) : toJsonCell(value))),
          ),
        );
        const columns = parameters.map((_, i) => `c${i} LONGTEXT CHARACTER SET utf8mb4 PATH '$[${i}]'`);
        return `SELECT * FROM JSON_TABLE(${binder.add(json)}, '$[*]' COLUMNS(n FOR ORDINALITY, ${columns.join(", ")})) k`;
      },
      cell: (column, { type }) => {
        if (type.kind === "binary") return `UNHEX(${column})`;
        // Beside text in a CASE, a stored float would be cut to six digits.
        if (type.kind === "float") return `(${column} + 0e0)`;
        // Quoting and unquoting gives text that yields to a column's collation, as a placeholder's does.
        return castTarget(type) ? column : `JSON_UNQUOTE(JSON_QUOTE(${column}))`;
      },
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
    bindValue: (value, { kind }, purpose) => {
      if (isDate(value)) return timestamps.write(value, purpose);
      if (kind === "timestamp") return storedTextFor(value as string, purpose);
      // Beside a double in a CASE, a stored decimal would become one too.
      if (kind === "decimal") return String(value);
      return typeof value === "boolean" ? Number(value) : value;
    },
    isSpecialValue: (value, type) => timestamps.isStoredText(value, type),
    reader: (type) => {
      if (type.kind === "timestamp") return timestamps.reader(type);
      return type.column?.type === "json" ? readJson : enumReader(type);
    },
    losesInReading: (type) => losesInReading(type, !!options.decimalNumbers),
    output: (sql, type) => {
      const { column, kind } = type;
      // Whether the driver has parsed JSON cannot be told from a string that it gives.
      if (column?.type === "json") return `CAST(${sql} AS CHAR)`;
      const isText = kind === "date" || (kind === "timestamp" && timestamps.areSelectedAsText);
      return isText ? `CONCAT(${sql})` : rawOutput(sql, type);
    },
    rawOutput,
    input: (sql, column) =>
      isSpatial(column) ? `${spatialPrefix}GeomFromText(${sql}${column.srid == null ? "" : `, ${column.srid}`})` : sql,
  };
}
