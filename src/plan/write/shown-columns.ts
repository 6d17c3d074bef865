import { expressionsOfField, type Field, type ValueField } from "../../resolve/classes/read-model";
import type { WriteModel } from "../../resolve/classes/write-model";
import { linkOf, sameColumn, type Column } from "../../resolve/model/entity-model";
import type { Source } from "../../resolve/model/query-tree";
import { descendantsOf } from "../../resolve/model/tree-search";

/** A field that shows a column of a written row as it is. */
export interface ColumnField {
  readonly field: ValueField;
  readonly column: Column;
}

/** How a class's fields show the row that it writes, so that they can be brought in line with it. */
export function shownColumns({ read, twin }: WriteModel): { plain: ColumnField[]; derived: Field[] } {
  const columnShown = (field: Field): Column | undefined =>
    field.kind === "value" &&
    field.expr.op === "column" &&
    field.expr.source === twin &&
    !field.expr.column.isVirtualProperty
      ? field.expr.column
      : undefined;
  return {
    plain: read.fields.flatMap((field) =>
      field.kind === "value" && columnShown(field) ? [{ field, column: columnShown(field)! }] : [],
    ),
    derived: read.fields.filter((field) => !columnShown(field)),
  };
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
