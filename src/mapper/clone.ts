import { isPlainObject } from "../support/objects";

/**
 * Copies arrays, Sets, Maps and plain objects at every depth, with their cycles. An instance of a class is
 * copied if the class is listed. Any other, such as a Date, a Buffer or a Decimal, passes through whole:
 * `clone(order, [Order, Line])`.
 */
export function clone<T>(value: T, classes: readonly (abstract new (...args: never) => object)[] = []): T {
  const copies = new Map<object, object>();
  // A queue and no recursion, so that a long chain cannot overflow the stack.
  const copyOf = (original: unknown): unknown => {
    if (typeof original !== "object" || original === null) return original;
    const copy = copies.get(original) ?? emptyLike(original, classes);
    if (copy) copies.set(original, copy);
    return copy ?? original;
  };
  const root = copyOf(value);
  for (const [original, copy] of copies) {
    if (copy instanceof Map)
      for (const [key, member] of original as Map<unknown, unknown>) copy.set(copyOf(key), copyOf(member));
    else if (copy instanceof Set) for (const member of original as Set<unknown>) copy.add(copyOf(member));
    else if (Array.isArray(copy)) for (const member of original as unknown[]) copy.push(copyOf(member));
    else {
      for (const [key, member] of Object.entries(original)) {
        Object.defineProperty(copy, key, {
          value: copyOf(member),
          writable: true,
          enumerable: true,
          configurable: true,
        });
      }
    }
  }
  return root as T;
}

function emptyLike(original: object, classes: Parameters<typeof clone>[1] & object): object | undefined {
  if (Array.isArray(original)) return [];
  if (original instanceof Map) return new Map();
  if (original instanceof Set) return new Set();
  const isCopied = isPlainObject(original) || classes.some((cls) => original instanceof cls);
  return isCopied ? (Object.create(Object.getPrototypeOf(original) as object | null) as object) : undefined;
}
