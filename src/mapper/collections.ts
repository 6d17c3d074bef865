import { describeValue } from "../errors/describe";
import { located, unexpected, valueError, type Run } from "./mapping";
import { membersOf } from "./stores";

/** Turns a collection into a Set or an array. */
export function collectingInto(kind: SetConstructor | ArrayConstructor): Run {
  return (value) => {
    if (value === null || value === undefined) return value;
    if (value instanceof Map) unexpected("an array or a Set", value);
    return kind === Set ? new Set(membersOf(value)) : membersOf(value);
  };
}

/** Applies `one` through collections at any depth. A Set stays a Set, a Map a Map, and any other iterable becomes an array. */
export function throughCollections(one: Run, key: Run | undefined): Run {
  const run: Run = (value, context, seen) => {
    if (value === null || value === undefined) return value;
    if (typeof value !== "object" || !(Symbol.iterator in value) || ArrayBuffer.isView(value))
      return one(value, context, seen);
    if (value instanceof Map) {
      const mapped = new Map<unknown, unknown>();
      for (const [name, member] of value as Map<unknown, unknown>) {
        located(`[${describeValue(name)}]`, () => {
          const newName = key ? key(name, context, seen) : name;
          if (mapped.has(newName)) throw valueError(`another key has also become ${describeValue(newName)}`);
          mapped.set(newName, run(member, context, seen));
        });
      }
      return mapped;
    }
    const items = Array.from(value as Iterable<unknown>, (item, i) => located(i, () => run(item, context, seen)));
    return value instanceof Set ? new Set(items) : items;
  };
  return run;
}
