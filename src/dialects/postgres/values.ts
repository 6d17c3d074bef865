import type { Driver } from "typeorm";
import type { Column } from "../../resolve/model/entity-model";
import type { Parameter } from "../../resolve/model/query-tree";
import { elementKind, integerRange, typeName } from "../../resolve/model/value-type";
import type { Dialect } from "../dialect";
import { enumReader } from "../enums";
import { nullOf } from "../literals";
import { enumArrayReader, losesInReading } from "./as-read";
import { isFarOff, readDate, timestampWriter } from "./timestamps";
import { asEnum, cast, TYPES } from "./types";
import { checkedValue, rejects } from "./value-checks";

/** A generic plan cannot hash a list, which matters from about this length. */
const LONG_LIST = 1_000;

function fitsColumn(values: readonly unknown[], column: Column): boolean {
  const [least, most] = integerRange(column).map(Number) as [number, number];
  return (
    most > Number.MAX_SAFE_INTEGER ||
    values.every((value) => value === null || (Number(value) >= least && Number(value) <= most))
  );
}

/** Left to be inferred, a prepared statement would go on rounding to a real after its column was widened. */
function isAssignedFloat({ type, use, exact }: Parameter): boolean {
  return use === "assigned" && type.kind === "float" && !exact;
}

export function valueRules(driver: Driver): Partial<Dialect> {
  const writeTimestamp = timestampWriter(driver);
  const isSpatial = (column: Column | undefined): boolean => !!column && driver.spatialTypes.includes(column.type);

  /** An array of the column's own type, which toman need not be able to name. */
  const typedArray = (placeholder: string, parameter: Parameter): string => {
    const { kind, column } = parameter.type;
    if (!column || column.isVirtualProperty || kind === "integer" || isAssignedFloat(parameter))
      return cast(placeholder, `${TYPES[kind] ?? "text"}[]`);
    const none = `ARRAY${nullOf(driver, column)}`;
    // Every plan drops this branch, so a role that may only write the column needs no right to read it.
    return `CASE WHEN FALSE THEN ${none} ELSE ${placeholder} END`;
  };

  return {
    parsedKinds: (driver.options as { parseInt8?: boolean }).parseInt8 ? ["integer"] : [],
    rowTables: {
      select: (rows, parameters, binder) => {
        if (rows.length > LONG_LIST) binder.reusable = false;
        const arrays = parameters.map((parameter, i) => typedArray(binder.add(rows.map((row) => row[i])), parameter));
        return `SELECT * FROM UNNEST(${arrays.join(", ")}) WITH ORDINALITY AS k(${parameters.map((_, i) => `c${i}`).join(", ")}, n)`;
      },
      cell: (column) => column,
      carries: (value) => !Array.isArray(value),
    },
    quote: (text) => (text.includes("\\") ? "E" : "") + `'${text.replace(/['\\]/g, "$&$&")}'`,
    parameter: (placeholder, parameter) => {
      const { type, use, exact } = parameter;
      const { kind, column } = type;
      if (use === "assigned") return cast(placeholder, isAssignedFloat(parameter) ? TYPES.float : undefined);
      // A bigint lets an id past the column's range match nothing, where it would be an error.
      return exact || (column && kind !== "integer") ? placeholder : cast(placeholder, TYPES[kind]);
    },
    list: (values, { type: { kind, column } }, binder) => {
      if (values.length > LONG_LIST) binder.reusable = false;
      const inferred = kind !== "integer" || (column && fitsColumn(values, column));
      return cast(binder.add(values), inferred ? undefined : "bigint[]");
    },
    bindValue: (value, type, purpose) => {
      const checked = checkedValue(value, type);
      const kind = type.column ? elementKind(type.column) : type.kind;
      return kind === "timestamp" ? writeTimestamp(checked, purpose) : checked;
    },
    isSpecialValue: isFarOff,
    reader: (type) => {
      const { kind, column } = type;
      if (kind === "date") return readDate;
      return column?.isArray && elementKind(column) === "enum" ? enumArrayReader(column) : enumReader(type);
    },
    losesInReading,
    rejects,
    output: (sql, { column, kind }, distinct) => {
      if (column && isSpatial(column))
        return cast(
          `ST_AsGeoJSON(${sql}${column.precision ? `, ${column.precision}` : ""})`,
          distinct ? "jsonb" : "json",
        );
      // The json type has no equality.
      if (distinct && column?.type === "json") return cast(sql, column.isArray ? "jsonb[]" : "jsonb");
      return kind === "date" && !column ? `TO_CHAR(${sql}, 'YYYY-MM-DD')` : sql;
    },
    input: (sql, column, type) => {
      if (isSpatial(column)) {
        const geometry = `ST_GeomFromGeoJSON(${sql})`;
        return cast(column.srid == null ? geometry : `ST_SetSRID(${geometry}, ${column.srid})`, typeName(column));
      }
      if (type.column === column || column.isArray) return sql;
      // Text is not assigned to these without a cast.
      if (column.type === "uuid" || column.type === "json" || column.type === "jsonb") return cast(sql, column.type);
      return column.enum && typeName(column).endsWith("enum") ? asEnum(driver, sql, column) : sql;
    },
  };
}
