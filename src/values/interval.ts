import { mismatch } from "../errors/mismatch";
import type { ValueType } from "../resolve/model/value-type";
import { isArray, isPlainObject } from "../support/objects";

const UNITS = ["years", "months", "days", "hours", "minutes", "seconds", "milliseconds"];

export function isInterval({ column }: ValueType): boolean {
  return column?.type === "interval";
}

/** An interval is read as an object that can print itself. After JSON only its numbers are left. */
export function intervalText(value: unknown): unknown {
  if (isArray(value)) return value.map(intervalText);
  if (!isPlainObject(value)) return value;
  const parts = Object.entries(value).map(([unit, amount]) =>
    UNITS.includes(unit) && Number.isFinite(amount)
      ? `${amount as number} ${unit}`
      : mismatch(`an interval in ${UNITS.join(", ")}`, value),
  );
  return parts.join(" ") || "0";
}
