import type { Dialect } from "../../dialects/dialect";
import type { Row } from "../../dialects/drivers/driver";
import { requestError } from "../../errors/blame";
import type { OrderNode } from "../../language/ast";
import type { SortTerm } from "../../language/filter";
import type { Fragment } from "../../language/fragment";
import { tokenize } from "../../language/lexer";
import { integerRange, type ValueType } from "../../resolve/model/value-type";
import { LIMITS } from "../../support/limits";
import { isArray, isDate, isPlainObject } from "../../support/objects";
import { parseDate } from "../../support/temporal";
import { isNumberText } from "../../values/coerce";
import type { KeyForm } from "./ordering";

// A cursor is a stored format: one that a release made must open in every later one.
// Version 1 is base64url of the JSON [1, checksum, skip, ...values]. The checksum is FNV-1a over the
// order's description and the JSON [skip, ...values]. It catches a changed sort or damage, and is no signature.
// It lies after `skip` of the rows that have these values, or after all of them where `skip` is 0.
// Version 2 lies before them all. It has the same form, and its checksum also covers the word "before".

const AFTER = 1;
const BEFORE = 2;

interface CursorKey {
  readonly position: number;
  readonly type: ValueType;
  /** Where the row has the stored bytes too, in a plan that reads them. */
  readonly bytes?: number | undefined;
}

export interface CursorFormat {
  readonly order: string;
  readonly keys: readonly CursorKey[];
  /** Whether two rows can be equal in every key. */
  readonly mayTie: boolean;
}

/** A gap between two rows. A page can be read from it in either direction. */
export interface Gap {
  /** As `keysOfRow` gives them. */
  readonly keys: string;
  /** How many of the rows that have these keys come before the gap. */
  readonly passed: number | "all";
}

export interface BoundKeys {
  readonly values: readonly unknown[];
  readonly forms: readonly KeyForm[];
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
  return JSON.stringify(keys.map((key) => misreadText(key, row) ?? toJson(row[key.position])));
}

/** Whether a value may differ from what is stored: a driver gives U+FFFD for bytes that are not UTF-8. */
function mayBeMisread(value: unknown): value is string {
  return typeof value === "string" && value.includes("\ufffd");
}

export function mayHaveMisreadKey({ keys }: CursorFormat, row: Row): boolean {
  return keys.some(({ position }) => mayBeMisread(row[position]));
}

function misreadText({ position, bytes }: CursorKey, row: Row): { text: string } | undefined {
  const value = row[position];
  if (bytes === undefined || !mayBeMisread(value)) return undefined;
  const stored = Buffer.from(row[bytes] as Uint8Array);
  return stored.equals(Buffer.from(value)) ? undefined : { text: stored.toString("base64") };
}

function checkedOrder(order: string, version: number): string {
  return version === BEFORE ? `before ${order}` : order;
}

export function writeCursor({ order }: CursorFormat, { keys, passed }: Gap): string {
  const version = passed === 0 ? BEFORE : AFTER;
  const skip = passed === "all" ? 0 : passed;
  const rest = keys === "[]" ? `${skip}]` : `${skip},${keys.slice(1)}`;
  return Buffer.from(`[${version},${checksum(checkedOrder(order, version), `[${rest}`)},${rest}`).toString("base64url");
}

export function refuseCursor(className: string, problem: string): never {
  throw requestError(
    className,
    `${problem} Pass the "next" or "previous" of a page of the same query, or start again with none.`,
  );
}

/** NaN where it is no cursor. */
export function countKeys(text: unknown): number {
  const parsed = parse(text);
  return isArray(parsed) ? parsed.length - 3 : NaN;
}

export function readCursor(text: unknown, format: CursorFormat, className: string, dialect: Dialect): Gap & BoundKeys {
  const refuse = (problem: string): never => refuseCursor(className, problem);
  const parsed = parse(text);
  if (!isArray(parsed) || !parsed.slice(0, 3).every(Number.isSafeInteger) || parsed.length < 3)
    return refuse("This is not a cursor.");
  const [version, sum, skip, ...values] = parsed as [number, number, number, ...unknown[]];
  if (version !== AFTER && version !== BEFORE)
    refuse(`This cursor has version ${version}, which this release does not know.`);
  if (!values.every(isFlat) || skip < 0) refuse("This cursor is damaged.");
  const expected = checksum(checkedOrder(format.order, version), JSON.stringify([skip, ...values]));
  if (sum !== expected || values.length !== format.keys.length)
    refuse("This cursor was made under another sort, or is damaged.");
  const { forms, values: bound } = bindKeys(values, format, className, dialect);
  return { keys: JSON.stringify(values), passed: version === BEFORE ? 0 : skip || "all", forms, values: bound };
}

/** `values` are the parsed JSON of a row's keys. */
export function bindKeys(
  values: readonly unknown[],
  { keys }: CursorFormat,
  className: string,
  dialect: Dialect,
): BoundKeys {
  return {
    forms: values.map(
      (value, i) => formOf(value, keys[i]!.type, dialect) ?? refuseCursor(className, "This cursor is damaged."),
    ),
    values: values.map((value, i) => toBound(value, keys[i]!.type, dialect)),
  };
}

function parse(text: unknown): unknown {
  if (typeof text !== "string" || text.length > LIMITS.cursorLength) return undefined;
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
    (typeof (value.bytes ?? value.text) === "string" ||
      (Number.isSafeInteger(value.date) && !Number.isNaN(new Date(value.date as number).getTime())))
  );
}

function fromJson(value: unknown): unknown {
  if (!isPlainObject(value)) return value;
  const bytes = value.bytes ?? value.text;
  return typeof bytes === "string" ? Buffer.from(bytes, "base64") : new Date(value.date as number);
}

/** Not every driver binds a boolean or a Date. */
function toBound(json: unknown, type: ValueType, dialect: Dialect): unknown {
  const value = fromJson(json);
  return typeof value === "boolean" || isDate(value) ? dialect.bindValue(value, type) : value;
}

/** Undefined for a value that no row can have given. */
function formOf(value: unknown, type: ValueType, dialect: Dialect): KeyForm | undefined {
  if (value === null) return "null";
  if (isPlainObject(value) && "text" in value) return dialect.bytesOfText && "textBytes";
  if (!(dialect.readsExact?.(fromJson(value), type) ?? suits(value, type))) return undefined;
  return type.kind === "integer" && !surelyFits(value, type) ? "wideNumber" : "exact";
}

/** A value past this range may still be right: a view or a sum can be wider than the type that it is known by. */
function surelyFits(value: unknown, { column }: ValueType): boolean {
  const text = String(value);
  const [least, most] = column ? integerRange(column) : [-32_768n, 32_767n];
  // Where `unsigned` means nothing, the column has the signed range.
  return /^-?\d+$/.test(text) && BigInt(text) >= least && BigInt(text) <= (least === 0n ? most / 2n : most);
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
    case "time":
      return typeof value !== "boolean" && /^[ -~]*$/.test(text);
    case "boolean":
      return /^(true|false|\d+)$/.test(text);
    default:
      return typeof value !== "boolean";
  }
}
