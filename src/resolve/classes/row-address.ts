import { holdsForeignKey, sameColumn, uniqueKeys, type Column } from "../model/entity-model";
import type { Expr, Source } from "../model/query-tree";
import { equalitiesOf } from "../model/tree-search";

/** A column of the written row that a condition fixes to a parameter or a literal. */
export interface FixedColumn {
  readonly column: Column;
  readonly value: Expr;
  readonly condition: Expr;
}

/** `p.album.id` is the root's foreign key even where reading it takes a join. */
export function columnOfRoot(root: Source, expr: Expr): Column | undefined {
  if (expr.op !== "column") return undefined;
  const { source, column } = expr;
  if (source === root) return column;
  return source.via?.parent === root && holdsForeignKey(source.via.relation)
    ? source.via.relation.joinColumns.find((key) => sameColumn(column, key.referencedColumn))
    : undefined;
}

export function fixedColumns(root: Source, conditions: readonly Expr[]): FixedColumn[] {
  return equalitiesOf(conditions).flatMap(({ subject, value, condition }) => {
    const column = columnOfRoot(root, subject);
    return column ? [{ column, value, condition }] : [];
  });
}

/** The unique key by which the conditions pick the row, if they fix one. The primary key comes first. */
export function addressOf(root: Source, conditions: readonly Expr[]): FixedColumn[] | undefined {
  const fixed = fixedColumns(root, [...conditions, ...root.on]);
  const keys = uniqueKeys(root.entity).map((key) =>
    key.map((part) => fixed.find(({ column }) => sameColumn(column, part))),
  );
  return keys.find((key): key is FixedColumn[] => key.every(Boolean));
}
