import type { Row, Sink } from "./driver";

const COPIED_WHOLE = new Set<unknown>([Date.prototype, Buffer.prototype]);

/** Whether a structured clone of the value is as good as the value. */
function isPlainData(value: unknown, depth = 0): boolean {
  if (typeof value !== "object" || value === null) return typeof value !== "function" && typeof value !== "symbol";
  const prototype: unknown = Object.getPrototypeOf(value);
  if (COPIED_WHOLE.has(prototype)) return true;
  // The depth ends a cycle.
  if (depth > 20 || (prototype !== Object.prototype && prototype !== Array.prototype)) return false;
  return Object.values(value).every((member) => isPlainData(member, depth + 1));
}

/**
 * A sink for rows that a parser has been through. A stream may put rows in a file, where an instance would lose its
 * class, so the instances wait in memory.
 */
export function holdingInstances(sink: Sink): Sink {
  const heldByChunk: [row: number, column: number, value: unknown][][] = [];
  const revive = (rows: Row[]): Row[] => {
    for (const [row, column, value] of heldByChunk.shift()!) (rows[row] as unknown[])[column] = value;
    return rows;
  };
  return (rows, options) => {
    const held: (typeof heldByChunk)[number] = [];
    rows.forEach((row, i) =>
      row.forEach((value, j) => {
        if (isPlainData(value)) return;
        held.push([i, j, value]);
        (row as unknown[])[j] = null;
      }),
    );
    heldByChunk.push(held);
    return sink(rows, { ...options, revive });
  };
}
