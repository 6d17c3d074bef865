import { TOQueryError } from "toman";

export interface QueryTree {
  [key: string]: string | string[] | QueryTree;
}

const KEY = /^[^[\]]+(\[[^[\]]+\])*(\[\])?$/;

/** Reads `filter[name][contains]=sea` as nested objects, and a repeated key as a list. toman checks what they hold. */
export function parseQueryString(url: string, allowed: readonly string[]): QueryTree {
  const root = emptyTree();
  for (const [key, value] of new URL(url, "http://localhost").searchParams) {
    if (!KEY.test(key)) throw new TOQueryError(`"${key}" is malformed. Write it as in filter[name][contains].`);
    const path = key.split(/[[\]]+/).filter(Boolean);
    // A misspelt `filter` would otherwise list everything.
    if (!allowed.includes(path[0]!))
      throw new TOQueryError(`There is no parameter "${path[0]}". Choose from: ${allowed.join(", ")}.`);
    if (!place(root, path, value)) throw new TOQueryError(`"${key}" is given both a value and keys of its own.`);
  }
  return root;
}

/** A parameter that takes one plain value. */
export function single(query: QueryTree, name: string): string | undefined {
  const value = query[name];
  if (typeof value === "object") throw new TOQueryError(`${name} takes one value.`);
  return value;
}

function place(root: QueryTree, path: string[], value: string): boolean {
  let tree = root;
  for (const step of path.slice(0, -1)) {
    const child = (tree[step] ??= emptyTree());
    if (!isTree(child)) return false;
    tree = child;
  }
  const leaf = path.at(-1)!;
  const before = tree[leaf];
  if (before !== undefined && isTree(before)) return false;
  tree[leaf] = before === undefined ? value : [before, value].flat();
  return true;
}

function isTree(node: QueryTree[string]): node is QueryTree {
  return typeof node === "object" && !Array.isArray(node);
}

/** With no prototype, `__proto__` is a key like any other. */
function emptyTree(): QueryTree {
  return Object.create(null);
}
