import type { Column } from "../../../resolve/model/entity-model";
import type { TreeIndex, TreeNode, TreeTable } from "./tree-table";

/** A table with one row for each node and each of its ancestors, itself included. */
export function closureTable(tree: TreeTable): TreeIndex {
  const junction = tree.entity.closureJunctionTable;
  const { ancestorColumns: above, descendantColumns: below } = junction;
  const table = tree.table(junction);
  const list = (columns: readonly Column[], alias?: string): string =>
    columns.map((column) => tree.name(column, alias)).join(", ");
  const insertInto = `INSERT INTO ${table} (${list(above)}, ${list(below)})`;
  const attach = async ({ key }: TreeNode, parent: TreeNode | undefined): Promise<void> => {
    if (!parent) return;
    await tree.change(
      `${insertInto} SELECT ${list(above, "up")}, ${list(below, "down")} FROM ${table} up, ${table} down ` +
        `WHERE ${tree.equals(below, parent.key, "up")} AND ${tree.equals(above, key, "down")}`,
    );
  };
  // MySQL reads the table that it changes only through a copy, which DISTINCT forces.
  const subtree = ({ key }: TreeNode): string =>
    `(SELECT * FROM (SELECT DISTINCT ${list(below)} FROM ${table} WHERE ${tree.equals(above, key)}) subtree)`;
  return {
    async insert(node, parent) {
      const values = [above, below].flatMap((columns) => columns.map((column, i) => tree.value(column, node.key[i])));
      await tree.change(`${insertInto} VALUES (${values.join(", ")})`);
      await attach(node, parent);
    },
    contains: async (node, other) =>
      (await tree.select(junction, [], `${tree.equals(above, node.key)} AND ${tree.equals(below, other.key)}`)).length >
      0,
    async move(node, parent) {
      await tree.change(
        `DELETE FROM ${table} WHERE (${list(below)}) IN ${subtree(node)} AND (${list(above)}) NOT IN ${subtree(node)}`,
      );
      await attach(node, parent);
    },
    remove: (node) => tree.change(`DELETE FROM ${table} WHERE (${list(below)}) IN ${subtree(node)}`),
  };
}
