import type { Columns, Row } from "../../dialects/drivers/driver";
import type { Column, Entity } from "../../resolve/model/entity-model";
import { ROW_BAG } from "../../resolve/model/resolution";
import { bareSource, equalToStored, primaryKeyOf } from "../../resolve/model/stored-values";
import { emptyQuery } from "../../resolve/model/tree-nodes";
import { EntityImage } from "../read/entity-image";
import type { Repeatable } from "../sql/repeatable";
import { Selection, selectList } from "../sql/selection";
import { SqlWriter, type Planning } from "../sql/sql-writer";

/** Reads columns of rows that were just written. Each row starts with its key, in exact form. */
export class StoredRow {
  readonly image: EntityImage;
  /** Takes a key in the row bag. */
  readonly byKey: Repeatable;
  /** The clause that has an insert give the same rows. */
  readonly returning: { readonly sql: string; readonly columns: Columns };

  constructor(
    planning: Planning,
    private readonly entity: Entity,
    columns: readonly Column[],
  ) {
    // An insert has no alias, so its columns go by the table's name.
    const source = bareSource(entity, entity.tableName);
    const selection = new Selection();
    const key = primaryKeyOf(source);
    for (const column of key) selection.exact(column);
    this.image = new EntityImage(source, columns, selection, planning);
    this.byKey = selection.from(planning, { ...emptyQuery(), sources: [source], where: equalToStored(key, ROW_BAG) });
    const writer = new SqlWriter(planning);
    const { selected, columns: read } = selection.write(writer);
    this.returning = { sql: ` RETURNING ${selectList(writer, selected)}`, columns: { ...read, isChange: true } };
  }

  keyOf(row: Row): Row {
    return row.slice(0, this.entity.primaryColumns.length);
  }
}
