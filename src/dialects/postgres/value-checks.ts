import { isIP } from "node:net";
import { mismatch } from "../../errors/mismatch";
import { typeName, type ValueType } from "../../resolve/model/value-type";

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
  ["inet,cidr", "an address such as 192.0.2.1", isNetwork],
  ["macaddr,macaddr8", "a MAC address", (text) => /^(?:[\da-f]{12}|[\da-f]{16})$/i.test(text.replace(/[-:.]/g, ""))],
  ["bit,varbit,bit varying", "bits such as 0101", (text) => /^(?:b?[01]*|x[\da-f]*)$/i.test(text)],
];

const RULE_BY_TYPE = new Map(RULES.flatMap((rule) => rule[0].split(",").map((name) => [name, rule] as const)));

/** Gives the value back, or throws a Mismatch. */
export function checkedValue(value: unknown, { column }: ValueType): unknown {
  const rule = column && !column.isArray ? RULE_BY_TYPE.get(typeName(column)) : undefined;
  if (!rule) return value;
  const [, wanted, accepts] = rule;
  // The driver reads an interval as an object that can print itself.
  const fits =
    typeof value === "string" || typeof value === "number"
      ? accepts(String(value).trim())
      : typeof (value as { toPostgres?: unknown }).toPostgres === "function";
  return fits ? value : mismatch(wanted, value);
}

export function rejects(value: unknown): string | undefined {
  return typeof value === "string" && value.includes("\0") ? "the database cannot hold a NUL character" : undefined;
}
