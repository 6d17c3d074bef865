import { isDeepStrictEqual } from "node:util";
import { isNumeric, isTextual, type ValueType } from "../resolve/model/value-type";
import { isArray, isDate, isPlainObject } from "../support/objects";
import { localDate, parseTimestamp, utcDate } from "../support/temporal";
import { isNumberText } from "./coerce";

// TypeORM hands whatever a transformer gives to the driver, which makes the best of it. toman converts it itself.

export interface StoredForms {
  /** The values of the column's kind that it may stand for. The one that reads back as the caller's value is right. */
  readonly candidates: readonly unknown[];
  /** For when none does. */
  readonly otherwise: unknown;
}

const likeliestFirst = (...candidates: unknown[]): StoredForms => ({ candidates, otherwise: candidates[0] });

/** Undefined where a transformer's result needs no choice. */
export function storedForms(value: unknown, type: ValueType): StoredForms | undefined {
  const { kind, column } = type;
  if (value === null || value === undefined) return undefined;
  if (kind === "date" && (isDate(value) || (typeof value === "string" && value.length > 10))) return days(value, type);
  if (kind === "array")
    return typeof value === "string" && !column!.isArray ? likeliestFirst(value ? value.split(",") : []) : undefined;
  if (typeof value === "boolean") {
    if (isNumeric(kind)) return likeliestFirst(Number(value));
    return isTextual(kind) ? likeliestFirst(String(value), String(Number(value))) : undefined;
  }
  if (typeof value === "object") return printedForms(value, type);
  return kind === "integer" && !Number.isInteger(value) ? wholeNumbers(value) : undefined;
}

/** Midnight is another instant in each zone, and only the transformer knows which one it meant. */
function days(value: Date | string, { column }: ValueType): StoredForms | undefined {
  const date = typeof value === "string" ? parseTimestamp(value) : value;
  if (!date || Number.isNaN(date.getTime())) return undefined;
  const both = [localDate(date), utcDate(date)];
  return likeliestFirst(typeof value === "string" ? value.slice(0, 10) : both[column?.utc ? 1 : 0], ...both);
}

/** 19.99 * 100 is not quite 1999. */
function wholeNumbers(value: unknown): StoredForms | undefined {
  if (typeof value !== "number" && !(isNumberText(value) && value.includes("."))) return undefined;
  const whole = Math.round(Number(value));
  if (!Number.isSafeInteger(whole)) return undefined;
  const isRoundingError = Math.abs(Number(value) - whole) <= Math.min(1e-3, Math.abs(whole) * 4 * Number.EPSILON);
  return { candidates: [whole], otherwise: isRoundingError ? whole : value };
}

/** A value object, such as a Decimal or a Day.js date, that a transformer passed on as it was. */
function printedForms(value: object, type: ValueType): StoredForms | undefined {
  const { kind } = type;
  const isScalar = isNumeric(kind) || isTextual(kind) || kind === "date" || kind === "time" || kind === "timestamp";
  if (!isScalar || isArray(value) || isPlainObject(value) || (isDate(value) && !isTextual(kind))) return undefined;
  const { toJSON, toString } = value as { toJSON?: () => unknown; toString?: () => unknown };
  const printed = [toJSON?.call(value), toString === Object.prototype.toString ? undefined : toString?.call(value)];
  const texts = printed.filter((form) => typeof form === "string" || typeof form === "number");
  const candidates = texts.flatMap((text) => storedForms(text, type)?.candidates ?? [text]);
  const isOwnForm = texts.length > 0 && !ArrayBuffer.isView(value) && kind !== "integer";
  return { candidates, otherwise: isOwnForm ? candidates[0] : value };
}

/** Private fields are invisible to a deep comparison, so objects must print alike too. */
export function sameValue(a: unknown, b: unknown): boolean {
  if (typeof a !== "object" || a === null || isPlainObject(a) || isArray(a) || isDate(a))
    return isDeepStrictEqual(a, b);
  const printed = (value: unknown): string => `${String(value)} ${JSON.stringify(value)}`;
  try {
    const showsNothing = Object.keys(a).length === 0 && printed(a) === printed({});
    return !showsNothing && isDeepStrictEqual(a, b) && printed(a) === printed(b);
  } catch {
    return false;
  }
}
