import { uniqueKeys, type Column } from "../../resolve/model/entity-model";
import type { Expr } from "../../resolve/model/query-tree";
import { integer, strict } from "../../resolve/model/tree-nodes";
import { descendantsOf } from "../../resolve/model/tree-search";
import { typeName } from "../../resolve/model/value-type";
import { enumSortKeys } from "../enums";

// Under a limit the server sorts text by its first 256 characters (max_sort_length), yet compares all of it.
// A page would then skip rows. So long text is sorted piece by piece, and a hash keeps the remainders apart.

const PIECE = 256;
const PIECES = 4;

/** A column that is indexed whole counts as short, so that its index still serves the order. */
function lengthOf(column: Column): number {
  if (["text", "mediumtext", "longtext"].includes(typeName(column))) return Infinity;
  const entity = column.entityMetadata;
  const keys = [...uniqueKeys(entity), ...entity.indices.map(({ columns }) => columns)];
  return keys.some((key) => key.includes(column)) ? 0 : Number(column.length);
}

function lengthIn(part: Expr): number {
  if (part.op === "call" && (part.name === "jsonText" || part.name === "jsonSource")) return Infinity;
  return part.op === "column" && part.type.kind === "string" ? lengthOf(part.column) : 0;
}

export function sortKeys(expr: Expr): readonly Expr[] {
  if (expr.type.kind !== "string") return enumSortKeys(expr);
  const length = descendantsOf([expr]).reduce((most, part) => Math.max(most, lengthIn(part)), 0);
  if (length <= PIECE) return [expr];
  const piece = (i: number, ...size: Expr[]): Expr =>
    strict("substring", [expr, integer(i * PIECE + 1), ...size], "string");
  const pieces = Array.from({ length: Math.min(PIECES, Math.ceil(length / PIECE)) }, (_, i) =>
    piece(i, integer(PIECE)),
  );
  return length <= PIECE * PIECES ? pieces : [...pieces, strict("digest", [piece(PIECES)], "string")];
}
