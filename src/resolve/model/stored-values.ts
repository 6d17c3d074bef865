import type { Entity } from "./entity-model";
import type { ColumnExpr, Expr, Parameter, ParameterExpr, Source } from "./query-tree";
import { columnOf, compareExact } from "./tree-nodes";
import type { ValueType } from "./value-type";

/** A table with no conditions of its own, for statements that already hold a row's key. */
export function bareSource(entity: Entity, alias: string): Source {
  return { entity, alias, join: "inner", optional: false, on: [] };
}

export function primaryKeyOf(source: Source): ColumnExpr[] {
  return source.entity.primaryColumns.map((column) => columnOf(source, column));
}

/** A value that was read in exact form, bound again from a position of a bag. */
export function storedValue(
  bag: number,
  position: number,
  type: ValueType,
  use: Parameter["use"] = "compared",
): ParameterExpr {
  const parameter = { bag, name: String(position), type, use, exact: true, error: Error };
  return { op: "parameter", parameter, type, key: `stored:${bag}:${position}:${use}` };
}

/** Conditions that fix columns to the exact values of a bag. */
export function equalToStored(
  columns: readonly Expr[],
  bag: number,
  positions: readonly number[] = columns.map((_, i) => i),
): Expr[] {
  return columns.map((column, i) => compareExact("=", column, storedValue(bag, positions[i]!, column.type)));
}
