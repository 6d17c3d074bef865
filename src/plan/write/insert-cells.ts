import type { Column, Entity } from "../../resolve/model/entity-model";
import type { Expr } from "../../resolve/model/query-tree";
import { ROW_BAG } from "../../resolve/model/resolution";
import { storedValue } from "../../resolve/model/stored-values";
import { integer, text } from "../../resolve/model/tree-nodes";
import { typeOfColumn } from "../../resolve/model/value-type";
import { compileBoundValue } from "../sql/bound-value";
import { SqlWriter, type Planning } from "../sql/sql-writer";
import type { Args, Statement } from "../sql/statement";
import { assignedSql, rawSql, type ColumnValue } from "./row-change";

/** One value of a new row. */
export interface Cell extends ColumnValue {
  readonly sql: Statement;
  /** Present for a key's column, where its value is known before the insert. */
  readonly bound: ((args: Args) => unknown) | undefined;
}

/** The columns whose UUID toman draws, into these positions of the row bag. */
export function drawnColumns({ driver }: Planning, entity: Entity): Column[] {
  const isUuid = ({ generationStrategy }: Column): boolean => generationStrategy === "uuid";
  return driver.isUUIDGenerationSupported() ? [] : entity.generatedColumns.filter(isUuid);
}

/** The given values, and those that TypeORM adds to a new row. */
export function compileCells(planning: Planning, entity: Entity, given: readonly ColumnValue[]): Cell[] {
  const { driver, dialect } = planning;
  const isStored = ({ isInsert, isDiscriminator, isGenerated, generationStrategy }: Column): boolean =>
    isInsert &&
    !isDiscriminator &&
    (!isGenerated || generationStrategy !== "increment" || dialect.writes.takesCounterValue);
  const drawn = drawnColumns(planning, entity);
  const automatic = (column: Column): Expr | undefined => {
    if (column.isDiscriminator) return text(String(entity.discriminatorValue), typeOfColumn(column).kind);
    if (column.isVersion) return integer(1);
    if (drawn.includes(column)) return storedValue(ROW_BAG, drawn.indexOf(column), typeOfColumn(column), "assigned");
    // On SQLite, TypeORM writes a declared default itself, so the table need not have it.
    const declared =
      dialect.writes.defaultsOf && column.isInsert && column.default != null && driver.normalizeDefault(column);
    return declared ? rawSql(declared, column) : undefined;
  };
  const cells = new Map<string, ColumnValue>();
  for (const column of entity.columns) {
    const value = automatic(column);
    if (value) cells.set(column.databaseName, { column, value });
  }
  for (const entry of given) if (isStored(entry.column)) cells.set(entry.column.databaseName, entry);
  return [...cells.values()].map(({ column, value }) => {
    const writer = new SqlWriter(planning);
    const sql = writer.statement(assignedSql(writer, { column, value }));
    return { column, value, sql, bound: column.isPrimary ? compileBoundValue(value, planning) : undefined };
  });
}
