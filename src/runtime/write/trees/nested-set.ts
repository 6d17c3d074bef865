import type { TreeIndex, TreeNode, TreeTable } from "./tree-table";

/** Bounds in this range move by that much. */
type Shift = readonly [from: number, to: number, by: number];

const LAST = 2 ** 31 - 1;

/** Two bounds for each node, between which lie those of all its descendants. */
export function nestedSet(tree: TreeTable): TreeIndex {
  const [left, right] = [tree.entity.nestedSetLeftColumn!, tree.entity.nestedSetRightColumn!].map((column) =>
    tree.name(column),
  );
  const boundsOf = ({ marks }: TreeNode): [number, number] => [Number(marks[0]), Number(marks[1])];
  const shift = (...shifts: Shift[]): Promise<void> => {
    const within = (bound: string, [from, to]: Shift): string => `${bound} BETWEEN ${from} AND ${to}`;
    const set = [left!, right!].map(
      (bound) =>
        `${bound} = ${bound} + CASE ${shifts.map((one) => `WHEN ${within(bound, one)} THEN ${one[2]}`).join(" ")} ELSE 0 END`,
    );
    const where = shifts.flatMap((one) => [within(left!, one), within(right!, one)]);
    return tree.change(`UPDATE ${tree.table()} SET ${set.join(", ")} WHERE ${where.join(" OR ")}`);
  };
  return {
    hasOneRoot: true,
    async insert(node, parent) {
      const start = parent ? boundsOf(parent)[1] : 1;
      if (parent) await shift([start, LAST, 2]);
      const where = tree.equals(tree.entity.primaryColumns, node.key);
      await tree.change(`UPDATE ${tree.table()} SET ${left} = ${start}, ${right} = ${start + 1} WHERE ${where}`);
    },
    contains: (node, other) => boundsOf(other)[0] > boundsOf(node)[0] && boundsOf(other)[1] < boundsOf(node)[1],
    async move(node, parent) {
      if (!parent) return;
      const [start, end] = boundsOf(node);
      const [parentStart, parentEnd] = boundsOf(parent);
      const size = end - start + 1;
      // As under save(): the first child of a parent that lies further right, and otherwise the last.
      const gap = parentStart > start ? parentStart + 1 : parentEnd;
      if (gap > end) await shift([start, end, gap - end - 1], [end + 1, gap - 1, -size]);
      else await shift([start, end, gap - start], [gap, start - 1, size]);
    },
    remove(node) {
      const [start, end] = boundsOf(node);
      return shift([end + 1, LAST, start - end - 1]);
    },
  };
}
