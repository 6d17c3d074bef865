import { isIP } from "node:net";
import { mismatch, Mismatch } from "../../errors/mismatch";
import type { Column } from "../../resolve/model/entity-model";
import { elementKind, integerRange, typeName, type ValueType } from "../../resolve/model/value-type";
import { isArray } from "../../support/objects";
import { rejectsAny, rejectsText } from "../unstorable";

// PostgreSQL fails the statement over a value that its type cannot hold. Request input must be refused before that.

type Rule = readonly [types: string, wanted: string, accepts: (text: string) => boolean];

const INTERVAL_WORD =
  /^(?:ago|infinity|[ydhmsw]|(?:yr|year|mon|month|week|day|hr|hour|min|minute|dec|decade)s?|c(?:ent\w*)?|mil\w*|(?:micro|m|u)?sec\w*|[mu]s)$/i;

function isInterval(text: string): boolean {
  if (/^P[-+\d.:TYMWDHS]+$/.test(text)) return true;
  return /\d|infinity/i.test(text) && (text.match(/[^-+\d.:@,\s]+/g) ?? []).every((word) => INTERVAL_WORD.test(word));
}

/** An IPv4 network may leave out its last parts, as in 10.1/16. */
function isNetwork(text: string): boolean {
  const [, address = "", bits = "0"] = /^([^/%]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  if (isIP(address) === 6) return Number(bits) <= 128;
  const parts = address.split(".");
  return Number(bits) <= 32 && parts.length <= 4 && parts.every((part) => /^\d{1,3}$/.test(part) && Number(part) < 256);
}

/** An inet may leave out only the parts that its mask does not cover. */
function isHost(text: string): boolean {
  const [address = "", bits = "32"] = text.split("/");
  return isNetwork(text) && (isIP(address) !== 0 || Math.floor(Number(bits) / 8) <= address.split(".").length);
}

function fitsReal(text: string): boolean {
  const value = Number(text);
  const rounded = Math.fround(value);
  return rounded === 0 ? value === 0 : Number.isFinite(rounded) === Number.isFinite(value);
}

const RULES: readonly Rule[] = [
  ["date", "a date from the year 1", (text) => !text.startsWith("0000")],
  [
    "time,timetz,time with time zone,time without time zone",
    "a time of day such as 09:30:00",
    (text) => /^(?:[01]\d:|2[0-3]:|24:00:00(?!\.0*[1-9]))/.test(text),
  ],
  ["real,float4", "a number that a real can hold", fitsReal],
  ["interval", "an interval such as 2 days", isInterval],
  ["inet", "an address such as 192.0.2.1", isHost],
  ["cidr", "an address such as 192.0.2.1", isNetwork],
  ["macaddr,macaddr8", "a MAC address", (text) => /^(?:[\da-f]{12}|[\da-f]{16})$/i.test(text.replace(/[-:.]/g, ""))],
  ["bit,varbit,bit varying", "bits such as 0101", (text) => /^(?:b?[01]*|x[\da-f]*)$/i.test(text)],
];

const RULE_BY_TYPE = new Map(RULES.flatMap((rule) => rule[0].split(",").map((name) => [name, rule] as const)));

const MOST_DIMENSIONS = 6;

/** `JSON.stringify` escapes a NUL, and a surrogate only where it is alone. jsonb takes neither. */
const UNFIT_FOR_JSONB = /(?<!\\)(?:\\\\)*\\u(?:0000|d[89a-f])/;

/** Whether text has the form of a column's type, where the type has one of its own. */
export function fitsOwnType(text: string, { column }: ValueType): boolean {
  return (column && RULE_BY_TYPE.get(typeName(column)))?.[2](text.trim()) ?? true;
}

/** The length of each dimension. Undefined for nested arrays that are no PostgreSQL array, which is rectangular. */
export function dimensionsOf(array: readonly unknown[], depth = 1): number[] | undefined {
  if (depth > MOST_DIMENSIONS || (depth > 1 && array.length === 0)) return undefined;
  if (!array.some(isArray)) return [array.length];
  const inner = array.map((item) => (isArray(item) ? dimensionsOf(item, depth + 1) : undefined));
  const [first] = inner;
  return first && inner.every((lengths) => lengths?.join() === first.join()) ? [array.length, ...first] : undefined;
}

/** Gives the value back, or throws a Mismatch. */
export function checkedValue(value: unknown, { column }: ValueType): unknown {
  if (!column) return value;
  if (column.type === "jsonb") checkJsonb(value);
  else if (!column.isArray) checkForm(value, column);
  else if (isArray(value) && column.type !== "json") checkElements(value, column);
  return value;
}

function checkJsonb(value: unknown): void {
  const text = typeof value === "string" ? value : JSON.stringify(value);
  if (text.includes("\\u") && UNFIT_FOR_JSONB.test(text))
    throw new Mismatch("jsonb cannot hold a NUL character, or half of a surrogate pair");
}

function checkForm(value: unknown, column: Column): void {
  const rule = RULE_BY_TYPE.get(typeName(column));
  if (!rule) return;
  const [, wanted, accepts] = rule;
  // The driver reads an interval as an object that can print itself.
  const fits =
    typeof value === "string" || typeof value === "number"
      ? accepts(String(value).trim())
      : typeof (value as { toPostgres?: unknown }).toPostgres === "function";
  if (!fits) mismatch(wanted, value);
}

/** An array is bound in its column's own type, so even a comparison fails over an element that is out of range. */
function checkElements(array: readonly unknown[], column: Column): void {
  if (!dimensionsOf(array))
    throw new Mismatch(`nested arrays must be of one length, not empty, and at most ${MOST_DIMENSIONS} deep`);
  const [least, most] = integerRange(column);
  const isInteger = elementKind(column) === "integer";
  for (const item of array.flat(MOST_DIMENSIONS)) {
    if (typeof item !== "string" && typeof item !== "number") continue;
    if (!isInteger) checkForm(item, column);
    else if (BigInt(item) < least || BigInt(item) > most) mismatch(`integers from ${least} to ${most}`, item);
  }
}

export function rejects(value: unknown): string | undefined {
  if (typeof value !== "string") return isArray(value) ? rejectsAny(value, rejects) : undefined;
  return value.includes("\0") ? "the database cannot hold a NUL character" : rejectsText(value);
}
