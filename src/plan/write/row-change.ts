import { escapeTable } from "../../dialects/identifiers";
import { sameColumn, type Column } from "../../resolve/model/entity-model";
import type { WriteEvent } from "../../resolve/model/listeners";
import type { Expr, Source } from "../../resolve/model/query-tree";
import { and, call, columnOf, integer, strict } from "../../resolve/model/tree-nodes";
import { typeOfColumn } from "../../resolve/model/value-type";
import type { JoinedRows } from "../sql/query-builder";
import { Repeatable } from "../sql/repeatable";
import type { Planning, SqlWriter } from "../sql/sql-writer";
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
  /** Whether it completes a write that has already advanced the version and the update date. */
  readonly isSequel?: boolean;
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
  { kind, source, set, where, isSequel }: RowChange,
  rows?: JoinedRows,
): Statement {
  const { dialect, driver } = writer.planning;
  const { tablePath, deleteDateColumn, versionColumn, updateDateColumn, primaryColumns } = source.entity;
  const alias = writer.escape(source.alias);
  const parts = {
    table: `${escapeTable(driver, tablePath)} AS ${alias}`,
    alias,
    key: primaryColumns.map(({ databaseName }) => writer.escape(databaseName)),
    where: writer.write(and(where)),
    from: rows && `(${rows.select}) AS ${writer.escape(rows.alias)}`,
  };
  if (kind === "delete" && !deleteDateColumn) return writer.statement(dialect.writes.delete(parts));

  // These go last, because MySQL lets each assignment see the ones before it.
  const automatic = [
    kind === "delete" && { column: deleteDateColumn!, value: rawSql(dialect.now, deleteDateColumn!) },
    versionColumn && {
      column: versionColumn,
      value: strict("arithmetic", [columnOf(source, versionColumn), integer(1)], "integer", "+"),
    },
    updateDateColumn && { column: updateDateColumn, value: rawSql(dialect.now, updateDateColumn) },
  ].filter((entry) => !!entry && !set.some(({ column }) => sameColumn(column, entry.column))) as ColumnValue[];
  const values = [...set, ...(isSequel ? [] : automatic)];
  if (values.length === 0) {
    // Nothing changes, but the statement must still find and count the row.
    const column =
      source.entity.columns.find(
        (other) => other.isUpdate && !other.isPrimary && !other.isVirtualProperty && !other.asExpression,
      ) ?? primaryColumns[0]!;
    values.push({ column, value: columnOf(source, column) });
  }
  const written = values.map(
    (entry) => [writer.escape(entry.column.databaseName), assignedSql(writer, entry)] as const,
  );
  return writer.statement(dialect.writes.update(parts, written));
}

export function assignedSql(writer: SqlWriter, { column, value }: ColumnValue): string {
  writer.planning.onColumn?.(column, "assigned");
  const sql = writer.write(value);
  const isAsStored = value.op === "column" && value.type.column === column;
  return isAsStored ? sql : writer.planning.dialect.input(sql, column, value.type);
}

export function repeatableChange(planning: Planning, change: RowChange): Repeatable {
  return new Repeatable(planning, (writer, rows) => changeStatement(writer, change, rows));
}

export function eventOf({ kind, source }: RowChange): WriteEvent {
  return kind === "update" ? "Update" : source.entity.deleteDateColumn ? "SoftRemove" : "Remove";
}
