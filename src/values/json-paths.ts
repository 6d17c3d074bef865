import { keysOfPath } from "../resolve/model/json-paths";
import type { CallExpr } from "../resolve/model/query-tree";
import { isPlainObject } from "../support/objects";
import { transformersOf } from "./transformers";

/** What a path would read if an entity's value of its JSON column were stored. */
export function valueAtPath(path: CallExpr, document: unknown): unknown {
  let stored = document;
  if (stored !== null)
    for (const transformer of transformersOf(path.args[0]!.type.column)) stored = transformer.to(stored);
  let value: unknown = JSON.parse(JSON.stringify(stored) ?? "null");
  for (const key of keysOfPath(path)) value = isPlainObject(value) && Object.hasOwn(value, key) ? value[key] : null;
  return value;
}

/** What a path compares as. */
export function jsonAsText(value: unknown): string | null {
  return value === null || typeof value === "string" ? value : JSON.stringify(value);
}
