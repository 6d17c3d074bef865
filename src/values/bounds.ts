import { mismatch, Mismatch } from "../errors/mismatch";
import type { Column } from "../resolve/model/entity-model";
import { elementKind, type Kind } from "../resolve/model/value-type";
import { isArray } from "../support/objects";
import type { Conversion } from "./conversion";
import { boundsOf } from "./description";

/** Throws a `Mismatch` for a value of the column's kind that is past the column's length, range or precision. */
export function checkBounds(value: unknown, kind: Kind, column: Column, conversion: Conversion): void {
  if (kind === "array" && column.isArray) {
    for (const item of value as readonly unknown[])
      if (item !== null) checkBounds(item, isArray(item) ? kind : elementKind(column), column, conversion);
    return;
  }
  const { length: most, range, digits } = boundsOf(kind, column, conversion);
  if (most !== undefined) {
    const { length } = value as string | Buffer;
    const counted = length > most && typeof value === "string" ? countCharacters(value) : length;
    if (counted > most)
      throw new Mismatch(`expected at most ${most} ${kind === "string" ? "characters" : "bytes"}, but got ${counted}`);
  }
  if (range && (BigInt(value as number | string) < range[0] || BigInt(value as number | string) > range[1]))
    mismatch(`an integer from ${range[0]} to ${range[1]}`, value);
  if (digits && !fitsOnceRounded(String(value), digits.precision, digits.scale))
    mismatch(`at most ${digits.precision - digits.scale} digits before the point, once it is rounded`, value);
}

function countCharacters(text: string): number {
  let count = 0;
  for (let i = 0; i < text.length; i += text.codePointAt(i)! > 0xffff ? 2 : 1) count++;
  return count;
}

/** A database rounds half away from zero before it counts the digits, so 999.995 is too large for (5, 2). */
function fitsOnceRounded(text: string, precision: number, scale: number): boolean {
  const match = /^[+-]?(\d*)\.?(\d*)(?:e([+-]?\d+))?$/i.exec(text);
  if (!match) return text === "NaN";
  const [, whole = "", fraction = "", exponent = "0"] = match;
  const digits = (whole + fraction).replace(/^0+/, "");
  const kept = digits.length - fraction.length + Number(exponent) + scale;
  return digits === "" || kept < precision || (kept === precision && digits < `${"9".repeat(precision)}5`);
}
