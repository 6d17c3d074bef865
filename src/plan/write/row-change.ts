import { escapeTable } from "../../dialects/identifiers";
import { sameColumn, type Column } from "../../resolve/model/entity-model";
import type { Expr, Source } from "../../resolve/model/query-tree";
import { and, call, columnOf, integer, strict } from "../../resolve/model/tree-nodes";
import { typeOfColumn } from "../../resolve/model/value-type";
import type { JoinedRows } from "../sql/query-builder";
import type { SqlWriter } from "../sql/sql-writer";
import type { Statement } from "../sql/statement";

export type WriteKind = "update" | "delete";

export interface ColumnValue {
  readonly column: Column;
  readonly value: Expr;
}

/** An update or a delete of one table. */
export interface RowChange {
  readonly kind: WriteKind;
  readonly source: Source;
  readonly set: readonly ColumnValue[];
  readonly where: readonly Expr[];
}

export function rawSql(sql: string, column: Column): Expr {
  return call("sql", [], typeOfColumn(column), sql);
}

/**
 * Written without QueryBuilder, whose updates take no alias, rewrite string literals, and set the update
 * date to the whole second.
 */
export function changeStatement(
  writer: SqlWriter,
  { kind, source, set, where }: RowChange,
  rows?: JoinedRows,
): Statement {
  const { dialect, driver } = writer.planning;
  const { tablePath, deleteDateColumn, versionColumn, updateDateColumn, primaryColumns } = source.entity;
  const alias = writer.escape(source.alias);
  const table = `${escapeTable(driver, tablePath)} AS ${alias}`;
  const condition = writer.write(and(where));
  if (kind === "delete" && !deleteDateColumn) return writer.statement(dialect.delete(table, alias, condition));

  // These go last, because MySQL lets each assignment see the ones before it.
  const automatic = [
    kind === "delete" && { column: deleteDateColumn!, value: rawSql(dialect.now, deleteDateColumn!) },
    versionColumn && {
      column: versionColumn,
      value: strict("arithmetic", [columnOf(source, versionColumn), integer(1)], "integer", "+"),
    },
    updateDateColumn && { column: updateDateColumn, value: rawSql(dialect.now, updateDateColumn) },
  ].filter((entry) => !!entry && !set.some(({ column }) => sameColumn(column, entry.column))) as ColumnValue[];
  const values = [...set, ...automatic];
  if (values.length === 0) {
    // Nothing changes, but the statement must still find and count the row.
    const column =
      source.entity.columns.find(
        (other) => other.isUpdate && !other.isPrimary && !other.isVirtualProperty && !other.asExpression,
      ) ?? primaryColumns[0]!;
    return writer.statement(
      dialect.update({
        table,
        alias,
        set: [[writer.escape(column.databaseName), writer.write(columnOf(source, column))]],
        where: condition,
      }),
    );
  }
  const written = values.map(({ column, value }) => {
    const sql = writer.write(value);
    return [
      writer.escape(column.databaseName),
      value.op === "column" && value.type.column === column ? sql : dialect.input(sql, column, value.type),
    ] as const;
  });
  const from = rows && `(${rows.select}) AS ${writer.escape(rows.alias)}`;
  return writer.statement(dialect.update({ table, alias, set: written, where: condition, from }));
}
