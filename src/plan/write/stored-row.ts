import type { Columns, Row } from "../../dialects/drivers/driver";
import { typeCastOf } from "../../dialects/drivers/type-cast";
import type { Column, Entity } from "../../resolve/model/entity-model";
import type { Expr } from "../../resolve/model/query-tree";
import { ROW_BAG } from "../../resolve/model/resolution";
import { bareSource, equalToStored, primaryKeyOf } from "../../resolve/model/stored-values";
import { emptyQuery, exact } from "../../resolve/model/tree-nodes";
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
    const writer = new SqlWriter(planning);
    // Every new row would otherwise bring its key twice.
    const isExact = (expr: Expr): boolean =>
      expr.type.kind === "integer" && writer.write(exact(expr)) === writer.write(expr) && !typeCastOf(planning.driver);
    const sharing = {
      exact: (expr: Expr) => selection.exact(expr),
      value: (expr: Expr) => (isExact(expr) ? selection.exact(expr) : selection.value(expr)),
    };
    this.image = new EntityImage(source, columns, sharing, planning);
    this.byKey = selection.from(planning, { ...emptyQuery(), sources: [source], where: equalToStored(key, ROW_BAG) });
    const { selected, columns: read } = selection.write(writer);
    this.returning = { sql: ` RETURNING ${selectList(writer, selected)}`, columns: { ...read, isChange: true } };
  }

  keyOf(row: Row): Row {
    return row.slice(0, this.entity.primaryColumns.length);
  }
}
