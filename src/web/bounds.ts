import { mismatch, Mismatch } from "../errors/mismatch";
import type { Column } from "../resolve/model/entity-model";
import { elementKind, integerRange, type Kind } from "../resolve/model/value-type";
import { isArray } from "../support/objects";
import type { Conversion } from "../values/conversion";

/** Throws a `Mismatch` for a value of the column's kind that is past the column's length, range or precision. */
export function checkBounds(value: unknown, kind: Kind, column: Column, conversion: Conversion): void {
  const { dialect } = conversion;
  if (kind === "array" && column.isArray) {
    for (const item of value as readonly unknown[])
      if (item !== null) checkBounds(item, isArray(item) ? kind : elementKind(column), column, conversion);
  } else if (kind === "string" || kind === "binary") {
    const isVarchar = column.type === String || column.type === "varchar";
    const most = Number(column.length) || (isVarchar ? dialect.defaultLength : undefined) || Infinity;
    const { length } = value as string | Buffer;
    const counted = length > most && typeof value === "string" ? countCharacters(value) : length;
    if (counted > most)
      throw new Mismatch(`expected at most ${most} ${kind === "string" ? "characters" : "bytes"}, but got ${counted}`);
  } else if (kind === "integer" && !dialect.hasOneIntegerType) {
    const [least, most] = integerRange(column);
    if (BigInt(value as number | string) < least || BigInt(value as number | string) > most)
      mismatch(`an integer from ${least} to ${most}`, value);
  } else if (kind === "decimal" && column.precision) {
    const scale = column.scale ?? 0;
    if (!fitsOnceRounded(String(value), column.precision, scale))
      mismatch(`at most ${column.precision - scale} digits before the point, once it is rounded`, value);
  }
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
