import type { Column } from "../../resolve/model/entity-model";
import type { ColumnExpr, Expr, Parameter, ParameterExpr } from "../../resolve/model/query-tree";
import { and, compareExact } from "../../resolve/model/tree-nodes";
import type { ValueType } from "../../resolve/model/value-type";
import { isDate } from "../../support/objects";
import { withoutTransformer } from "../../values/conversion";
import { compileToStored } from "../../values/encode";
import type { Planning } from "../sql/sql-writer";

/** The conditions under which the stored value, though another, reads as the given one. */
export function readsAsGiven(planning: Planning, stored: ColumnExpr, { parameter, type }: ParameterExpr): Expr[] {
  if (type.kind !== "timestamp" || !holdsMicroseconds(planning, stored.column)) return [];
  const toStored = compileToStored(parameter, planning);
  const plain = { ...type, column: withoutTransformer(type.column!) };
  const after = (milliseconds: number): Expr =>
    derived(parameter, `after${milliseconds}`, plain, (given) => {
      // A wrong value is reported by the assigned parameter itself.
      const date = attempt(() => toStored(given));
      return isDate(date) ? new Date(date.getTime() + milliseconds) : null;
    });
  return [and([compareExact(">", stored, after(0)), compareExact("<", stored, after(1))])];
}

function attempt(compute: () => unknown): unknown {
  try {
    return compute();
  } catch {
    return undefined;
  }
}

/** A second parameter, computed from the value of the first. */
export function derived(
  { bag, name, error }: Parameter,
  role: string,
  type: ValueType,
  to: (given: unknown) => unknown,
): Expr {
  const parameter = { bag, name, error, type, use: "compared", transformer: { from: () => undefined, to } } as const;
  return { op: "parameter", parameter, type, key: `${role}:${name}` };
}

function holdsMicroseconds({ driver }: Planning, column: Column): boolean {
  return (column.precision ?? driver.dataTypeDefaults?.[driver.normalizeType(column)]?.precision ?? 0) > 3;
}
