import type { Parameter } from "../../resolve/model/query-tree";
import { isBigint, type ValueType } from "../../resolve/model/value-type";

/** The driver binds numbers as doubles and large ones as text, and either would be compared inexactly. */
export function castTarget({ kind, column }: ValueType): string | undefined {
  if (kind === "integer") return column?.unsigned && isBigint(column) ? "DECIMAL(20, 0)" : "SIGNED";
  if (kind === "float") return column?.type === "float" ? "FLOAT" : "DOUBLE";
  return { decimal: "DECIMAL(65, 30)", timestamp: "DATETIME(6)", date: "DATE" }[kind as string];
}

export function typed(placeholder: string, { type, use, exact }: Parameter): string {
  // A bit column is read as bytes, but compares as a number.
  if (type.column?.type === "bit")
    return `CAST(${exact ? placeholder : `CONV(HEX(${placeholder}), 16, 10)`} AS UNSIGNED)`;
  const target = use === "assigned" ? undefined : castTarget(type);
  return target ? `CAST(${placeholder} AS ${target})` : placeholder;
}
