import { likePattern } from "../../../dialects/standard";
import type { TreeIndex, TreeNode, TreeTable } from "./tree-table";

/** A column that holds the keys from the root down to the node: `1.4.9.` */
export function materializedPath(tree: TreeTable): TreeIndex {
  const column = tree.entity.materializedPathColumn!;
  const name = tree.name(column);
  const pathOf = (node: TreeNode | undefined): string => String(node?.marks[0] ?? "");
  const pathUnder = (parent: TreeNode | undefined, node: TreeNode): string =>
    `${pathOf(parent)}${node.referenced.join("_")}.`;
  const place = (node: TreeNode, parent: TreeNode | undefined): Promise<void> =>
    tree.change(
      `UPDATE ${tree.table()} SET ${name} = ${tree.value(column, pathUnder(parent, node))} WHERE ${tree.equals(tree.entity.primaryColumns, node.key)}`,
    );
  return {
    insert: place,
    contains: (node, other) => pathOf(node) !== "" && pathOf(other).startsWith(pathOf(node)),
    async move(node, parent) {
      const old = pathOf(node);
      // A node that never got a path would otherwise be the start of every path.
      if (old === "") return place(node, parent);
      const { length } = [...old];
      const moved = tree.concat(tree.value(column, pathUnder(parent, node)), `SUBSTR(${name}, ${length + 1})`);
      // The first test can use an index, and the second tells case apart on SQLite.
      const isBelow = `${name} LIKE ${tree.value(column, likePattern(old, "startsWith"))} ESCAPE '!' AND SUBSTR(${name}, 1, ${length}) = ${tree.value(column, old)}`;
      await tree.change(`UPDATE ${tree.table()} SET ${name} = ${moved} WHERE ${isBelow}`);
    },
    remove: () => Promise.resolve(),
  };
}
