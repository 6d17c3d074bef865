import type { Driver } from "typeorm";
import type { Column } from "../../resolve/model/entity-model";
import { typeCastOf, type TypeCast } from "./type-cast";

type Parse = (digits: string) => unknown;

/** The application's own way to read an integer or decimal column. */
export interface NumberParser {
  readonly parse: Parse;
  /** The `typeof` of what it makes of a small number. */
  readonly gives: string;
}

interface PgTypes {
  getTypeParser(oid: number, format: "text"): Parse;
}

interface PgDriver {
  readonly master?: { readonly _clients?: readonly PgTypes[] };
  readonly postgres: { readonly types: PgTypes };
}

const PG_OIDS: Partial<Record<string, number>> = { smallint: 21, integer: 23, bigint: 20, numeric: 1700 };

const MYSQL_FIELDS: Partial<Record<string, readonly [type: string, length: number]>> = {
  tinyint: ["TINY", 4],
  smallint: ["SHORT", 6],
  mediumint: ["INT24", 9],
  int: ["LONG", 11],
  bigint: ["LONGLONG", 20],
  decimal: ["NEWDECIMAL", 11],
};

/** Undefined where `parse` does what the package does by itself. */
function ifCustom(parse: Parse, type: string): NumberParser | undefined {
  const isDecimal = type === "numeric" || type === "decimal";
  const sample = isDecimal ? "1.50" : "1";
  const parsed = parse(sample);
  return parsed === (isDecimal || type === "bigint" ? sample : 1) ? undefined : { parse, gives: typeof parsed };
}

function onPg(driver: Driver, type: string, oid: number): () => NumberParser | undefined {
  const { master, postgres } = driver as unknown as PgDriver;
  const configured = (driver.options.extra as { types?: PgTypes } | undefined)?.types ?? postgres.types;
  let known: Parse | undefined;
  let parser: NumberParser | undefined;
  return () => {
    // A client also knows the parsers that were set on it when it connected.
    const parse = (master?._clients?.[0] ?? configured).getTypeParser(oid, "text");
    if (parse !== known) parser = ifCustom((known = parse), type);
    return parser;
  };
}

/** Shows `typeCast` the digits as the driver would show it the column's value. */
function throughTypeCast(driver: Driver, typeCast: TypeCast, column: Column, type: string): Parse {
  type Options = { supportBigNumbers?: boolean; bigNumberStrings?: boolean; decimalNumbers?: boolean };
  const options = { ...(driver.options as Options), ...(driver.options.extra as Options) };
  const { supportBigNumbers = true, bigNumberStrings = true, decimalNumbers } = options;
  const staysText = (digits: string): boolean =>
    type === "decimal"
      ? !decimalNumbers
      : type === "bigint" && supportBigNumbers && (bigNumberStrings || !Number.isSafeInteger(Number(digits)));
  const [fieldType, length] = MYSQL_FIELDS[type]!;
  const field = {
    type: fieldType,
    length: (column as { width?: number }).width ?? length,
    db: driver.database,
    table: column.entityMetadata.tableName,
    name: column.databaseName,
  };
  return (digits) => {
    const shown = { ...field, string: () => digits, buffer: () => Buffer.from(digits) };
    return typeCast(shown, () => (staysText(digits) ? digits : Number(digits)));
  };
}

/** Gives a function, because pg's parsers may be set at any time. Undefined where there can be no parser. */
export function numberParserOf(driver: Driver, column: Column): (() => NumberParser | undefined) | undefined {
  if (driver.options.type === "postgres") {
    const type = driver.normalizeType(column);
    const oid = PG_OIDS[type];
    return oid === undefined ? undefined : onPg(driver, type, oid);
  }
  const typeCast = typeCastOf(driver);
  const type = typeCast && driver.normalizeType(column);
  if (!type || !MYSQL_FIELDS[type]) return undefined;
  const parser = ifCustom(throughTypeCast(driver, typeCast, column, type), type);
  return parser && (() => parser);
}
