import { isUuid, NUMBER_TEXT } from "../../support/text-forms";
import { unexpected } from "../mapping";
import { defineConverter } from "./converter";

const WHOLE_TEXT = /^[+-]?\d+$/;

/** An integer that a number cannot hold is refused, never rounded. */
export function toNumber(value: unknown): number {
  const isText = typeof value === "string" && NUMBER_TEXT.test(value);
  const result = isText || typeof value === "number" || typeof value === "bigint" ? Number(value) : NaN;
  if (!Number.isFinite(result)) unexpected("a number", value);
  const isWhole = typeof value === "bigint" || (isText && /^[+-]?\d+(\.0*)?$/.test(value));
  return isWhole && !Number.isSafeInteger(result) ? unexpected("a number of at most 2^53", value) : result;
}

function toBigint(value: unknown): bigint {
  const isWhole =
    typeof value === "bigint" || Number.isSafeInteger(value) || (typeof value === "string" && WHOLE_TEXT.test(value));
  return isWhole ? BigInt(value as string) : unexpected("an integer", value);
}

function toBoolean(value: unknown): boolean {
  const text = typeof value === "object" ? "" : String(value).toLowerCase();
  return text === "true" || text === "1"
    ? true
    : text === "false" || text === "0"
      ? false
      : unexpected("true or false", value);
}

function toUrl(value: unknown): URL {
  if (value instanceof URL) return value;
  return typeof value === "string" && URL.canParse(value) ? new URL(value) : unexpected("an absolute URL", value);
}

function toUuid(value: unknown): string {
  return isUuid(value) ? value.toLowerCase() : unexpected("a UUID", value);
}

export const number = defineConverter<string, number>({ from: toNumber, to: (value) => String(toNumber(value)) });
export const bigint = defineConverter<string, bigint>({ from: toBigint, to: (value) => String(toBigint(value)) });
export const boolean = defineConverter<string, boolean>({ from: toBoolean, to: (value) => String(toBoolean(value)) });
export const url = defineConverter<string, URL>({ from: toUrl, to: (value) => toUrl(value).href });
export const uuid = defineConverter<string, string>({ from: toUuid, to: toUuid });
