import type { Driver } from "typeorm";
import type { Dialect } from "../dialect";

/** The `typeCast` option of MySQL's packages, where it is a function. */
export type TypeCast = (field: { readonly name: string }, next: () => unknown) => unknown;

export function typeCastOf({ options }: Driver): TypeCast | undefined {
  const typeCast = (options.extra as { typeCast?: unknown } | undefined)?.typeCast;
  return typeof typeCast === "function" ? (typeCast as TypeCast) : undefined;
}

/** A `typeCast` must meet each column under the column's own type, and must not meet the keys that are bound again. */
export function underTypeCast(dialect: Dialect): Dialect {
  return {
    ...dialect,
    // These are wrapped only for the sake of prepared statements, of which there are none.
    output: (sql, type, distinct) =>
      type.column && (type.column.type === "float" || type.kind === "time") ? sql : dialect.output(sql, type, distinct),
    // The brackets give a key a place of its own in the select list, beside the field that reads the same column.
    operations: { ...dialect.operations, exact: (args, call) => `(${dialect.operations.exact(args, call)})` },
  };
}

/** Leaves the columns with these labels to the driver. */
export function sparing(labels: readonly string[], typeCast: TypeCast): TypeCast {
  return (field, next) => (labels.includes(field.name) ? next() : typeCast(field, next));
}
