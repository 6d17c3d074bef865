import type { Driver } from "typeorm";
import type { Column } from "../../resolve/model/entity-model";
import type { Kind, ValueType } from "../../resolve/model/value-type";
import { isDate } from "../../support/objects";
import type { Dialect } from "../dialect";
import { enumReader } from "../enums";
import { losesInReading, parseJson, unquoteLongIntegers } from "./as-read";
import { typed } from "./casts";
import { lists, PIECE_CHARACTERS } from "./lists";
import { JsonValues, rowTables } from "./row-tables";
import { storedTextFor, Timestamps, type TimeOptions } from "./timestamps";

/** Under `coalesce` MariaDB sends a bit column's digits in place of its bytes. */
function bitBytes(sql: string, { precision, length }: Column): string {
  const digits = 2 * Math.ceil((precision ?? (Number(length) || 1)) / 8);
  const hex = `HEX(CAST(${sql} AS UNSIGNED))`;
  return `UNHEX(LPAD(${hex}, GREATEST(${digits}, LENGTH(${hex})), '0'))`;
}

/** A bit column's value has one form, so that a table of values can hold it too. */
function toBits(value: unknown): unknown {
  if (typeof value === "string") return Buffer.from(value);
  if (typeof value !== "boolean" && typeof value !== "bigint" && !Number.isInteger(value)) return value;
  const bytes = Buffer.alloc(8);
  const number = BigInt(value as number);
  if (number < 0n) bytes.writeBigInt64BE(number);
  else bytes.writeBigUInt64BE(number);
  return bytes;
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

export function valueRules(driver: Driver, isMariaDb: boolean): Partial<Dialect> {
  const declared = driver.options as Options;
  const options = { ...declared, ...declared.extra };
  // The pool knows the options that came in a URL too.
  const pooled = (driver as { pool?: { config?: { connectionConfig?: TimeOptions } } }).pool?.config?.connectionConfig;
  const timestamps = new Timestamps(pooled ?? options);
  const json = new JsonValues(driver, timestamps, isMariaDb);
  const keepsDigits = options.supportBigNumbers ?? true;
  const readJson = (raw: unknown): unknown => (typeof raw === "string" ? parseJson(raw, keepsDigits) : raw);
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
    rowTables: rowTables(json),
    keyCharacters: PIECE_CHARACTERS,
    parameter: typed,
    list: lists(json),
    bindValue: (value, { kind, column }, purpose) => {
      if (purpose?.unquotes) return unquoteLongIntegers(value as string);
      if (kind === "other" && column?.type === "bit") return toBits(value);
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
    quotesLongIntegers: ({ column }) => keepsDigits && column?.type === "json",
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
