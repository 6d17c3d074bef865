import type { Row } from "../../../dialects/drivers/driver";
import { escapeTable } from "../../../dialects/identifiers";
import { Selection, selectList } from "../../../plan/sql/selection";
import { SqlWriter } from "../../../plan/sql/sql-writer";
import { baseEntity, type Column, type Entity } from "../../../resolve/model/entity-model";
import { ROW_BAG } from "../../../resolve/model/resolution";
import { bareSource, storedValue } from "../../../resolve/model/stored-values";
import { columnOf, strict } from "../../../resolve/model/tree-nodes";
import { typeOfColumn } from "../../../resolve/model/value-type";
import type { MaybeAsync } from "../../../support/maybe-async";
import { keyAt } from "../locate";
import type { WriteRun } from "../write-run";

/** A row of a tree, with its values in exact form. */
export interface TreeNode {
  readonly key: Row;
  /** What its children's foreign key holds. */
  readonly referenced: Row;
  /** Undefined for a root. */
  readonly parentKey: Row | undefined;
  /** Its path, or its two bounds. */
  readonly marks: Row;
}

/** What one kind of tree keeps beside the parent's key. */
export interface TreeIndex {
  readonly hasOneRoot?: boolean;
  insert(node: TreeNode, parent: TreeNode | undefined): Promise<void>;
  /** Whether `other` lies below `node`. */
  contains(node: TreeNode, other: TreeNode): MaybeAsync<boolean>;
  /** Moves the node with all that lies below it. */
  move(node: TreeNode, parent: TreeNode | undefined): Promise<void>;
  remove(node: TreeNode): Promise<void>;
}

/** Statements on a tree's tables. They see every row, since soft-deleted and out-of-scope nodes have a place too. */
export class TreeTable {
  readonly entity: Entity;
  readonly parentColumns: readonly Column[];
  private readonly writer: SqlWriter;

  constructor(
    private readonly run: WriteRun,
    entity: Entity,
  ) {
    this.entity = baseEntity(entity);
    this.parentColumns = this.entity.treeParentRelation!.joinColumns;
    this.writer = new SqlWriter(run.planning);
  }

  table({ tablePath } = this.entity): string {
    return escapeTable(this.run.planning.driver, tablePath);
  }

  name({ databaseName }: Column, alias?: string): string {
    return (alias ? `${this.writer.escape(alias)}.` : "") + this.writer.escape(databaseName);
  }

  /** A placeholder for an exact value. */
  value(column: Column, value: unknown): string {
    const { parameter, ...expr } = storedValue(ROW_BAG, 0, typeOfColumn(column.referencedColumn ?? column));
    return this.writer.write({ ...expr, parameter: { ...parameter, supply: () => value } });
  }

  equals(columns: readonly Column[], values: Row, alias?: string): string {
    return columns.map((column, i) => `${this.name(column, alias)} = ${this.value(column, values[i])}`).join(" AND ");
  }

  concat(left: string, right: string): string {
    const { operations } = this.run.planning.dialect;
    return operations.concat([left, right], strict("concat", [], "string"));
  }

  async change(sql: string): Promise<void> {
    await this.run.session.change(this.writer.statement(sql).bind([]));
  }

  /** The rows of a table under the alias `node`. The read locks, so that it sees what other transactions have committed. */
  async select(entity: Entity, columns: readonly Column[], where: string): Promise<Row[]> {
    const { writer } = this;
    const selection = new Selection();
    const source = bareSource(entity, "node");
    const positions = columns.map((column) => selection.exact(columnOf(source, column)));
    const { selected, columns: read } = selection.write(writer);
    const alias = writer.escape(source.alias);
    const list = selectList(writer, selected);
    const sql = `SELECT ${list} FROM ${this.table(entity)} ${alias} WHERE ${where}${this.run.planning.dialect.lock("update", alias)}`;
    return (await this.run.session.rows(writer.statement(sql, read).bind([]))).map((row) => keyAt(row, positions));
  }

  childrenOf({ referenced }: TreeNode): Promise<TreeNode[]> {
    return this.nodes(this.equals(this.parentColumns, referenced));
  }

  async parentOf({ parentKey }: TreeNode): Promise<TreeNode | undefined> {
    const referenced = this.parentColumns.map((column) => column.referencedColumn!);
    return parentKey && (await this.nodes(this.equals(referenced, parentKey)))[0];
  }

  async nodes(where: string): Promise<TreeNode[]> {
    const { entity, parentColumns } = this;
    const marks = [entity.materializedPathColumn, entity.nestedSetLeftColumn, entity.nestedSetRightColumn].filter(
      (column) => !!column,
    );
    const parts = [
      entity.primaryColumns,
      parentColumns.map((column) => column.referencedColumn!),
      parentColumns,
      marks,
    ];
    return (await this.select(entity, parts.flat(), where)).map((row) => {
      const rest = [...row];
      const [key, referenced, parentKey, own] = parts.map(({ length }): Row => rest.splice(0, length)) as [
        Row,
        Row,
        Row,
        Row,
      ];
      return { key, referenced, parentKey: parentKey.includes(null) ? undefined : parentKey, marks: own };
    });
  }
}
