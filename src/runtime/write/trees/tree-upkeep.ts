import type { Row } from "../../../dialects/drivers/driver";
import { noSuchRow } from "../../../plan/write/scope-guards";
import type { Entity } from "../../../resolve/model/entity-model";
import { tokenOf } from "../../../support/tokens";
import { fieldFor, refused } from "../failures";
import type { Write } from "../write";
import type { WriteRun } from "../write-run";
import { closureTable } from "./closure-table";
import { materializedPath } from "./materialized-path";
import { nestedSet } from "./nested-set";
import { TreeTable, type TreeIndex, type TreeNode } from "./tree-table";

const INDEXES = { "closure-table": closureTable, "materialized-path": materializedPath, "nested-set": nestedSet };

/**
 * Keeps a tree whole around the write of one node. It goes by the rows as they are stored, so it holds whoever chose
 * the parent: the TO, an expression or a listener. The caller has taken its turn on the table.
 */
export class TreeUpkeep {
  private readonly table: TreeTable;
  private readonly index: TreeIndex;

  constructor(
    run: WriteRun,
    entity: Entity,
    private readonly write: Write,
  ) {
    this.table = new TreeTable(run, entity);
    this.index = INDEXES[this.table.entity.treeType as keyof typeof INDEXES](this.table);
  }

  async nodeAt(key: Row): Promise<TreeNode | undefined> {
    const { table } = this;
    return (await table.nodes(table.equals(table.entity.primaryColumns, key)))[0];
  }

  async insert(node: TreeNode): Promise<void> {
    await this.index.insert(node, await this.checkedParent(node));
  }

  /** After an update: moves the node if its parent has changed. */
  async follow(before: TreeNode, newKey: Row): Promise<void> {
    const { entity } = this.table;
    const node = await this.nodeAt(newKey);
    if (!node || tokenOf([...node.key, ...node.referenced]) !== tokenOf([...before.key, ...before.referenced]))
      throw refused(this.write, fieldFor(this.write, entity.primaryColumns), "the key of a tree's node cannot change");
    if (tokenOf(node.parentKey ?? []) === tokenOf(before.parentKey ?? [])) return;
    const parent = await this.checkedParent(node);
    if (parent && (await this.index.contains(node, parent)))
      this.refuse("a node cannot be moved under one of its own descendants");
    await this.index.move(node, parent);
  }

  /** Before a delete. Children that neither go with the node nor keep it from going become roots. */
  async remove(node: TreeNode): Promise<void> {
    const { table, index } = this;
    const { onDelete, createForeignKeyConstraints } = table.entity.treeParentRelation!;
    if (!createForeignKeyConstraints || onDelete === "SET NULL" || onDelete === "DEFAULT") {
      for (const child of await table.childrenOf(node)) {
        if (index.hasOneRoot)
          throw refused(this.write, "", "a nested set has one root, so move or delete this node's children first");
        await index.move(child, undefined);
      }
    }
    await index.remove(node);
  }

  private async checkedParent(node: TreeNode): Promise<TreeNode | undefined> {
    const { table } = this;
    if (!node.parentKey) {
      const isRoot = table.parentColumns.map((column) => `${table.name(column)} IS NULL`).join(" OR ");
      if (this.index.hasOneRoot && (await table.nodes(isRoot)).length > 1)
        this.refuse("a nested set has one root, so this node needs a parent");
      return undefined;
    }
    const parent = await table.parentOf(node);
    if (!parent) return this.refuse(noSuchRow(table.entity));
    return tokenOf(parent.key) === tokenOf(node.key) ? this.refuse("a node cannot be its own parent") : parent;
  }

  private refuse(message: string): never {
    throw refused(this.write, fieldFor(this.write, this.table.parentColumns), message);
  }
}
