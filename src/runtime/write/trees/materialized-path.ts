import { likePattern } from "../../../dialects/standard";
import { typeOfColumn } from "../../../resolve/model/value-type";
import { tokenOf } from "../../../support/tokens";
import type { TreeIndex, TreeNode, TreeTable } from "./tree-table";

/**
 * A column that holds the keys from the root down to the node: `1.4.9.` A key may itself hold a dot, so a path that
 * starts with a node's need not lie below it: `a.b.` may be a root beside `a.`
 */
export function materializedPath(tree: TreeTable): TreeIndex {
  const column = tree.entity.materializedPathColumn!;
  const name = tree.name(column);
  const mayHoldDots = tree.parentColumns.some(
    ({ referencedColumn: key }) => !key!.isGenerated && typeOfColumn(key!).kind !== "integer",
  );
  const pathOf = (node: TreeNode | undefined): string => String(node?.marks[0] ?? "");
  const stepOf = (node: TreeNode): string => `${node.referenced.join("_")}.`;
  const place = (node: TreeNode, path: string): Promise<void> =>
    tree.change(
      `UPDATE ${tree.table()} SET ${name} = ${tree.value(column, path)} WHERE ${tree.equals(tree.entity.primaryColumns, node.key)}`,
    );
  const placeEach = async (node: TreeNode, path: string): Promise<void> => {
    await place(node, path);
    for (const child of await tree.childrenOf(node)) await placeEach(child, path + stepOf(child));
  };
  // The first test can use an index, and the second tells case apart on SQLite.
  const startsWith = (path: string): string =>
    `${name} LIKE ${tree.value(column, likePattern(path, "startsWith"))} ESCAPE '!' AND SUBSTR(${name}, 1, ${[...path].length}) = ${tree.value(column, path)}`;
  /** Whether the node's path starts those of its subtree alone. That of a node that never got one starts them all. */
  const isOwnPrefix = async (node: TreeNode): Promise<boolean> => {
    const path = pathOf(node);
    if (path === "") return false;
    const entersPrefix = (other: TreeNode): boolean => pathOf(other).length - stepOf(other).length < path.length;
    return !mayHoldDots || (await tree.nodes(startsWith(path))).filter(entersPrefix).length === 1;
  };
  return {
    insert: (node, parent) => place(node, pathOf(parent) + stepOf(node)),
    async contains(node, other) {
      if (!pathOf(other).startsWith(pathOf(node))) return false;
      const above = new Set<unknown>();
      for (
        let next = await tree.parentOf(other);
        next && !above.has(tokenOf(next.key));
        next = await tree.parentOf(next)
      )
        above.add(tokenOf(next.key));
      return above.has(tokenOf(node.key));
    },
    async move(node, parent) {
      const [old, path] = [pathOf(node), pathOf(parent) + stepOf(node)];
      if (!(await isOwnPrefix(node))) return placeEach(node, path);
      const moved = tree.concat(tree.value(column, path), `SUBSTR(${name}, ${[...old].length + 1})`);
      await tree.change(`UPDATE ${tree.table()} SET ${name} = ${moved} WHERE ${startsWith(old)}`);
    },
    remove: () => Promise.resolve(),
  };
}
