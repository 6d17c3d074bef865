import type { Row } from "../../dialects/drivers/driver";
import { TOQueryError } from "../../errors/errors";
import type { OrderNode } from "../../language/ast";
import type { SortTerm } from "../../language/filter";
import type { Fragment } from "../../language/fragment";
import { tokenize } from "../../language/lexer";
import type { ValueType } from "../../resolve/model/value-type";
import { LIMITS } from "../../support/limits";
import { isArray, isDate, isPlainObject } from "../../support/objects";
import { parseDate } from "../../support/temporal";
import { isNumberText } from "../../values/coerce";

// A cursor is a stored format: one that a release made must open in every later one.
// Version 1 is base64url of the JSON [1, checksum, skip, ...values]. The checksum is FNV-1a over the
// order's description and the JSON [skip, ...values]. It catches a changed sort or damage, and is no signature.

const VERSION = 1;

export interface CursorFormat {
  readonly order: string;
  readonly keys: readonly { readonly position: number; readonly type: ValueType }[];
  /** Whether two rows can be equal in every key. */
  readonly mayTie: boolean;
}

export interface Cursor {
  readonly values: readonly unknown[];
  /** How many rows that equal `values` have been given out, where more of them follow. Otherwise 0. */
  readonly skip: number;
}

export function describeSort(terms: readonly SortTerm[]): string {
  return terms.map(({ field, descending }) => (descending ? `-${field}` : field)).join();
}

export function describeOrder(fragment: Fragment, terms: readonly OrderNode[]): string {
  const tokens = terms.length > 0 ? tokenize(fragment) : [];
  const describe = ({ expression, descending, nulls }: OrderNode): string => {
    const words = tokens
      .filter(({ start, end }) => start >= expression.start && end <= expression.end && end > start)
      .map(({ value }) => value);
    return `${descending ? "-" : ""}(${words.join(" ")})${nulls ?? ""}`;
  };
  return terms.map(describe).join();
}

function checksum(order: string, json: string): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < order.length; i++) hash = Math.imul(hash ^ order.charCodeAt(i), 0x01000193);
  for (let i = 0; i < json.length; i++) hash = Math.imul(hash ^ json.charCodeAt(i), 0x01000193);
  return hash >>> 0;
}

function toJson(value: unknown): unknown {
  if (typeof value === "bigint") return String(value);
  if (typeof value !== "object" || value === null) return value;
  return isDate(value) ? { date: value.getTime() } : { bytes: Buffer.from(value as Uint8Array).toString("base64") };
}

/** The JSON of a row's keys, equal for rows that tie. */
export function keysOfRow({ keys }: CursorFormat, row: Row): string {
  return JSON.stringify(keys.map(({ position }) => toJson(row[position])));
}

export function writeCursor({ order }: CursorFormat, keys: string, skip: number): string {
  const rest = keys === "[]" ? `${skip}]` : `${skip},${keys.slice(1)}`;
  return Buffer.from(`[${VERSION},${checksum(order, `[${rest}`)},${rest}`).toString("base64url");
}

export function readCursor(
  text: unknown,
  { order, keys }: CursorFormat,
  className: string,
): Cursor & { readonly keys: string } {
  const refuse = (problem: string): never => {
    throw new TOQueryError(
      `${className}: ${problem} Pass the "next" of a page of the same query, or start again with none.`,
    );
  };
  const parsed = typeof text === "string" && text.length <= LIMITS.cursorLength ? parse(text) : undefined;
  if (!isArray(parsed) || !parsed.slice(0, 3).every(Number.isSafeInteger) || parsed.length < 3)
    return refuse("This is not a cursor.");
  const [version, sum, skip, ...values] = parsed as [number, number, number, ...unknown[]];
  if (version !== VERSION) refuse(`This cursor has version ${version}, which this release does not know.`);
  if (!values.every(isFlat) || skip < 0) refuse("This cursor is damaged.");
  const json = JSON.stringify(values);
  if (sum !== checksum(order, JSON.stringify([skip, ...values])) || values.length !== keys.length)
    refuse("This cursor was made under another sort, or is damaged.");
  if (!values.every((value, i) => value === null || suits(value, keys[i]!.type))) refuse("This cursor is damaged.");
  return { skip, values: values.map(fromJson), keys: json };
}

function parse(text: string): unknown {
  try {
    return JSON.parse(Buffer.from(text, "base64url").toString());
  } catch {
    return undefined;
  }
}

function isFlat(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return true;
  return (
    isPlainObject(value) &&
    Object.keys(value).length === 1 &&
    (typeof value.bytes === "string" || Number.isSafeInteger(value.date))
  );
}

function fromJson(value: unknown): unknown {
  if (!isPlainObject(value)) return value;
  return typeof value.bytes === "string" ? Buffer.from(value.bytes, "base64") : new Date(value.date as number);
}

/** Anyone can compute the checksum, so a value of the wrong type must not reach the database as an error. */
function suits(value: unknown, type: ValueType): boolean {
  if (typeof value === "object") return ["binary", "other", "unknown"].includes(type.kind);
  const text = String(value);
  switch (type.kind) {
    case "integer":
    case "decimal":
    case "float":
      return isNumberText(text) || (type.kind !== "integer" && /^(NaN|-?Infinity)$/.test(text));
    case "date":
    case "timestamp":
      return (
        typeof value === "number" ||
        /^(-?infinity$|0000-00-00|\d{5})/.test(text) ||
        parseDate(text.slice(0, 10)) !== undefined
      );
    case "boolean":
      return /^(true|false|\d+)$/.test(text);
    default:
      return typeof value !== "boolean";
  }
}
