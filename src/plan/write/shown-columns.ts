import { leadsToAnchor } from "../../resolve/classes/addressing";
import { expressionsOfField, type Field, type ValueField } from "../../resolve/classes/read-model";
import { columnOfRoot } from "../../resolve/classes/row-address";
import type { WriteModel } from "../../resolve/classes/write-model";
import { linkOf, sameColumn, type Column } from "../../resolve/model/entity-model";
import { isSharedColumn } from "../../resolve/model/foreign-keys";
import type { Expr, Source } from "../../resolve/model/query-tree";
import { descendantsOf } from "../../resolve/model/tree-search";

/** A field that shows a column of a written row as it is. */
export interface ColumnField {
  readonly field: ValueField;
  readonly column: Column;
}

/** How a class's fields show the row that it writes, so that they can be brought in line with it. */
export function shownColumns({ read, twin, addressing }: WriteModel): { plain: ColumnField[]; derived: Field[] } {
  const plain: ColumnField[] = [];
  const derived: Field[] = [];
  for (const field of addressing?.byKey ? [] : read.fields) {
    const column = field.kind === "value" && twin ? columnShown(twin, field.expr) : undefined;
    const relation = field.kind === "ref" ? field.ref.route?.relation : undefined;
    // What leads back to the parent is the graph's own.
    const leadsBack = addressing && relation && (relation === addressing.back || leadsToAnchor(addressing, relation));
    if (field.kind === "value" && column) plain.push({ field, column });
    else if (!leadsBack) derived.push(field);
  }
  return { plain, derived };
}

function columnShown(twin: Source, expr: Expr): Column | undefined {
  const column = columnOfRoot(twin, expr);
  if (!column || column.isVirtualProperty || expr.op !== "column") return undefined;
  const via = expr.source === twin ? undefined : expr.source.via!;
  return !via || (via.whole && !isSharedColumn(via.relation, column)) ? column : undefined;
}

/** Whether a field's value goes with one of the written row's columns. */
export function dependsOn({ twin }: WriteModel, field: Field, columns: readonly Column[]): boolean {
  const startOf = (source: Source, column: Column): readonly Column[] => {
    if (source === twin) return [column];
    const { via } = source;
    return via ? linkOf(via.relation).pairs.flatMap(({ near }) => startOf(via.parent, near)) : [];
  };
  return descendantsOf(expressionsOfField(field)).some(
    (part) =>
      part.op === "column" &&
      startOf(part.source, part.column).some((used) => columns.some((one) => sameColumn(one, used))),
  );
}
