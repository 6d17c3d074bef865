import { numberParserOf } from "../dialects/drivers/number-parsers";
import type { Column } from "../resolve/model/entity-model";
import { isBigint, type Kind } from "../resolve/model/value-type";
import type { Conversion } from "./conversion";
import type { Decoder } from "./decode";

const DIGITS = /^-?\d+(\.\d+)?$/;

/** A number where that is exact, and otherwise the digits. */
export function decodeInteger(raw: unknown): unknown {
  if (typeof raw === "number" || raw === null) return raw;
  // A `typeCast` may take a comparison or a narrow integer for a boolean.
  if (typeof raw === "boolean") return Number(raw);
  const digits = String(raw).replace(/\.0*$/, "");
  return Math.abs(Number(digits)) <= Number.MAX_SAFE_INTEGER ? Number(digits) : digits;
}

export function decodeFloat(raw: unknown): unknown {
  return typeof raw === "string" ? Number(raw) : raw;
}

export function decodeBoolean(raw: unknown): unknown {
  return raw === null ? null : Number(raw) !== 0;
}

/** Under `coalesce` or `max` a database may widen the type, and the driver then gives another shape. */
export function toColumnShape(kind: Kind, column: Column, conversion: Conversion): Decoder {
  const usual = toUsualShape(kind, column, conversion);
  const parserNow = kind === "integer" || kind === "decimal" ? numberParserOf(conversion.driver, column) : undefined;
  if (!usual || !parserNow) return usual;
  const scale = scaleOf(kind, column);
  return (raw) => {
    const parser = parserNow();
    if (!parser) return usual(raw);
    const text = String(raw);
    if (!DIGITS.test(text)) return raw;
    // Only a widened value needs the column's parser. Any other has been through it, and must not be again.
    const digits = atScale(text, scale);
    return typeof raw !== parser.gives || digits.length < text.length ? parser.parse(digits) : raw;
  };
}

/** What the driver would give for a column that holds these digits. */
export function fromDigits(column: Column, { driver }: Conversion): (digits: string) => unknown {
  const parserNow = numberParserOf(driver, column);
  return (digits) => {
    const parser = parserNow?.();
    return parser ? parser.parse(digits) : decodeInteger(digits);
  };
}

function toUsualShape(kind: Kind, column: Column, { dialect }: Conversion): Decoder {
  if (kind === "boolean") return decodeBoolean;
  if (kind === "decimal" || (kind === "integer" && isBigint(column))) {
    if (!dialect.exactNumbersAsText) return undefined;
    if (dialect.parsedKinds.includes(kind)) return kind === "integer" ? decodeInteger : decodeFloat;
    const scale = scaleOf(kind, column);
    return (raw) => (typeof raw === "string" || typeof raw === "number" ? atScale(String(raw), scale) : raw);
  }
  return kind === "integer" ? decodeInteger : undefined;
}

function scaleOf(kind: Kind, column: Column): number | undefined {
  return kind === "decimal" ? (column.scale ?? (column.precision ? 0 : undefined)) : undefined;
}

/** Adds or drops trailing zeros, and never another digit. */
function atScale(digits: string, scale: number | undefined): string {
  const match = scale === undefined ? null : /^(-?\d+)(?:\.(\d*?)0*)?$/.exec(digits);
  if (!match) return digits;
  const fraction = (match[2] ?? "").padEnd(scale!, "0");
  return fraction ? `${match[1]}.${fraction}` : match[1]!;
}
