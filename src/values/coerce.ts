import type { Dialect } from "../dialects/dialect";
import { describeValue } from "../errors/describe";
import { mismatch, Mismatch } from "../errors/mismatch";
import { elementKind, type ValueType } from "../resolve/model/value-type";
import { narrowInteger } from "../support/integers";
import { isArray, isDate } from "../support/objects";
import { parseDate, parseTime, parseTimestamp } from "../support/temporal";
import { isUuid, NUMBER_TEXT } from "../support/text-forms";

// Turns what a caller or a request gives into a value of a column's kind, and never guesses.

export const WHOLE_NUMBER = /^[+-]?\d{1,20}$/;
const LONGEST_NUMBER = 1_000;

export function isNumberText(value: unknown): value is string {
  return (
    typeof value === "string" &&
    value.length <= LONGEST_NUMBER &&
    NUMBER_TEXT.test(value) &&
    Number.isFinite(Number(value))
  );
}

function toInteger(value: unknown, { column }: ValueType): number | string {
  if (Number.isSafeInteger(value)) return (value as number) || 0;
  if (Number.isInteger(value))
    throw new Mismatch(`${describeValue(value)} is past 2^53 and may have been rounded: pass it as a string`);
  if (typeof value !== "bigint" && !(typeof value === "string" && WHOLE_NUMBER.test(value)))
    return mismatch("an integer", value);
  const big = BigInt(value);
  const fits = BigInt.asIntN(64, big) === big || (column?.unsigned && BigInt.asUintN(64, big) === big);
  return fits ? narrowInteger(big) : mismatch("an integer of at most 64 bits", value);
}

export function toFloat(value: unknown): number {
  if (typeof value === "number") return value;
  return typeof value === "bigint" || isNumberText(value) ? Number(value) : mismatch("a number", value);
}

export function toBoolean(value: unknown): boolean {
  if (value === true || value === "true" || value === 1 || value === "1") return true;
  if (value === false || value === "false" || value === 0 || value === "0") return false;
  return mismatch("true or false", value);
}

export function toTimestamp(value: unknown): Date {
  const date = typeof value === "string" ? parseTimestamp(value) : value;
  if (!isDate(date) || Number.isNaN(date.getTime())) return mismatch("a timestamp such as 2024-05-17T09:30:00Z", value);
  return date instanceof Date ? date : new Date((date as Date).getTime());
}

function toText(value: unknown): string {
  if (typeof value === "string") return value;
  return typeof value === "bigint" || Number.isFinite(value) ? String(value) : mismatch("a string", value);
}

function toMember(value: unknown, { column }: ValueType): unknown {
  const members = column?.enum;
  if (!members) return toText(value);
  const member =
    typeof value === "string" || typeof value === "number"
      ? members.find((known) => String(known) === String(value))
      : undefined;
  return member ?? mismatch(`one of ${members.map(describeValue).join(", ")}`, value);
}

function toArray(value: unknown, type: ValueType): unknown[] {
  if (!isArray(value)) return mismatch("an array", value);
  const column = type.column!;
  if (column.isArray && column.type !== "simple-enum") {
    const element = { ...type, kind: elementKind(column) };
    const convert = (item: unknown): unknown =>
      item === null ? null : isArray(item) && element.kind !== "json" ? item.map(convert) : coerce(item, element);
    return value.map(convert);
  }
  return value.map((item) => {
    const member = column.enum ? toMember(item, type) : toText(item);
    // The elements are stored with commas between them.
    return !column.isArray && String(member).includes(",") ? mismatch("an element with no comma", item) : member;
  });
}

/** As `coerce`, but lets through what only this database can hold, so that whatever was read can go back. */
export function coerceFor(dialect: Dialect, value: unknown, type: ValueType): unknown {
  if (dialect.isSpecialValue(value, type)) return value;
  return coerce(value, type);
}

/** `value` is neither null nor undefined. */
export function coerce(value: unknown, type: ValueType): unknown {
  if (typeof value === "function" || typeof value === "symbol") return mismatch("a value", value);
  switch (type.kind) {
    case "integer":
      return toInteger(value, type);
    case "decimal":
      if (typeof value === "bigint") return String(value);
      return typeof value === "number" || isNumberText(value) ? value : mismatch("a decimal number", value);
    case "float":
      return toFloat(value);
    case "string":
      return type.isJsonText && typeof value === "boolean" ? String(value) : toText(value);
    case "enum":
      return toMember(value, type);
    case "uuid":
      return isUuid(value) ? value : mismatch("a UUID", value);
    case "boolean":
      return toBoolean(value);
    case "date":
      return isDate(value)
        ? toTimestamp(value)
        : ((typeof value === "string" ? parseDate(value) : undefined) ?? mismatch("a date such as 2024-05-17", value));
    case "time":
      return isDate(value)
        ? toTimestamp(value)
        : ((typeof value === "string" ? parseTime(value) : undefined) ?? mismatch("a time such as 09:30:00", value));
    case "timestamp":
      return toTimestamp(value);
    case "binary":
      if (typeof value === "string") return Buffer.from(value);
      return ArrayBuffer.isView(value)
        ? Buffer.from(value.buffer, value.byteOffset, value.byteLength)
        : mismatch("a Buffer", value);
    case "array":
      return toArray(value, type);
    case "unknown":
      return typeof value === "object" && !type.column && !isDate(value) && !ArrayBuffer.isView(value)
        ? mismatch("a single value", value)
        : value;
    case "json":
    case "other":
      return value;
  }
}
