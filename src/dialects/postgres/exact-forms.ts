import { elementKind, integerRange, type ValueType } from "../../resolve/model/value-type";
import { isUuid } from "../../support/text-forms";
import { dimensionsOf, fitsOwnType, rejects } from "./value-checks";

// A cursor holds values as PostgreSQL printed them. Any other text would fail the statement, and its transaction.

const CLOCK = String.raw`(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,6})?|24:00:00)(?:[+-](?:0\d|1[0-5])(?::[0-5]\d){0,2})?`;
const TIME = new RegExp(`^${CLOCK}$`);
const DATED = new RegExp(String.raw`^(\d{4,7})-(\d\d)-(\d\d)(?: ${CLOCK})?( BC)?$`);
const LAST_YEAR = { date: 5_874_897, timestamp: 294_276, beforeChrist: 4_713 };
const NUMBER = /^(?:NaN|-?Infinity|-?\d+(?:\.\d+)?(?:e[+-]?\d{1,3})?)$/;
const ARRAY_ELEMENT = /"(?:[^"\\]|\\.)*"|[^{},"\\\s]+/gs;

function isDated(text: string, kind: "date" | "timestamp"): boolean {
  const match = DATED.exec(text);
  if (!match) return /^-?infinity$/.test(text);
  const [year, month, day] = match.slice(1, 4).map(Number) as [number, number, number];
  if (year < 1 || year > LAST_YEAR[match[4] ? "beforeChrist" : kind]) return false;
  // The calendar repeats every 400 years, and 1 BC is its year 0.
  const date = new Date(Date.UTC(2000 + ((match[4] ? 1 - year : year) % 400), month - 1, day));
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
}

function isFloat(text: string): boolean {
  const value = Math.abs(Number(text));
  const isOutOfRange = (value === 0 || value === Infinity) && /^[^e]*[1-9]/.test(text);
  return NUMBER.test(text) && !isOutOfRange;
}

function isArrayText(text: string, type: ValueType): boolean {
  const column = type.column!;
  const element = { ...type, kind: elementKind(column) };
  const [least, most] = integerRange(column);
  const fits = (item: string): boolean =>
    element.kind === "integer"
      ? /^-?\d{1,19}$/.test(item) && BigInt(item) >= least && BigInt(item) <= most
      : readsExact(item, element);
  // An array that does not count from 1 begins with its bounds.
  const [, bounds = "", body = ""] = /^(?:((?:\[-?\d{1,9}:-?\d{1,9}\]){1,6})=)?(\{.*\})$/s.exec(text) ?? [];
  const skeleton = body.replace(ARRAY_ELEMENT, (item) =>
    item === "NULL" || fits(item.startsWith('"') ? item.slice(1, -1).replace(/\\(.)/gs, "$1") : item) ? "0" : "?",
  );
  if (/[^{},0]/.test(skeleton)) return false;
  try {
    const lengths = dimensionsOf(JSON.parse(skeleton.replaceAll("{", "[").replaceAll("}", "]")) as unknown[]);
    const stated = [...bounds.matchAll(/(-?\d+):(-?\d+)/g)].map(([, from, to]) => Number(to) - Number(from) + 1);
    return lengths !== undefined && (!bounds || stated.join() === lengths.join());
  } catch {
    return false;
  }
}

export function readsExact(value: unknown, type: ValueType): boolean {
  const { kind, column } = type;
  if (typeof value === "object") return kind === "binary" && Buffer.isBuffer(value);
  const text = String(value);
  if (rejects(text)) return false;
  switch (kind) {
    case "float":
      return isFloat(text) && fitsOwnType(text, type);
    case "integer":
    case "decimal":
      return NUMBER.test(text);
    case "date":
    case "timestamp":
      return isDated(text, kind);
    case "time":
      return TIME.test(text);
    case "uuid":
      return isUuid(text);
    case "boolean":
      return /^(?:true|false|[tf01])$/.test(text);
    case "enum":
      return column?.enum?.some((member) => String(member) === text) ?? true;
    case "binary":
      return /^\\x[\da-f]*$/.test(text) && text.length % 2 === 0;
    case "array":
      return !column?.isArray || isArrayText(text, type);
    default:
      return fitsOwnType(text, type);
  }
}
