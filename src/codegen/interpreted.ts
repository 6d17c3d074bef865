import { placeOf, type Blueprint, type Builder, type Property } from "./blueprint";

// What generated.ts writes as text, done with closures.

type Call = (value: unknown, context?: unknown, seen?: unknown) => unknown;
type Locate = NonNullable<Blueprint["locate"]>;

/** Undefined where the path ends at undefined, and what `absent` gives where it breaks off before its end. */
export function readPath(
  source: unknown,
  path: Property["path"],
  absent: (holder: null | undefined) => unknown,
): unknown {
  let value = source;
  for (const step of path) {
    if (value === null || value === undefined) return absent(value);
    value = (value as Record<string | number, unknown>)[step];
  }
  return value;
}

function applyEach(
  { one, other }: NonNullable<Property["each"]>,
  value: unknown,
  context: unknown,
  seen: unknown,
  locate: Locate,
): unknown {
  const single = (item: unknown): unknown =>
    item === null || item === undefined
      ? item
      : ((typeof item === "object" && Symbol.iterator in item ? other : one) as Call)(item, context, seen);
  if (!Array.isArray(value)) return single(value);
  return Array.from(value, (item: unknown, i) => {
    try {
      return single(item);
    } catch (error) {
      throw locate(error, i);
    }
  });
}

const NULL = (): null => null;

export function interpret<S, T>({
  Target,
  create,
  properties,
  otherwise,
  locate = (error) => error,
}: Blueprint): Builder<S, T> {
  const valueOf = (
    { when, path, convert, each, finish }: Property,
    source: unknown,
    context: unknown,
    seen: unknown,
  ): unknown => {
    if (when && !(when as Call)(source, context)) return undefined;
    const read = readPath(source, path, NULL);
    const value = convert ? (convert as Call)(read, context, seen) : read;
    const mapped = each ? applyEach(each, value, context, seen, locate) : value;
    return finish ? (finish as Call)(mapped, context, seen) : mapped;
  };
  return (source, context, seen) => {
    if (otherwise && (typeof source !== "object" || source === null)) return (otherwise as Call)(source) as T;
    let current: Property | undefined;
    try {
      const target = (create ? (create as Call)(source, context, seen) : Target ? new Target() : {}) as Record<
        string,
        unknown
      >;
      for (current of properties) {
        const { name, when, fallback, store } = current;
        const given = valueOf(current, source, context, seen);
        const value = fallback ? (given ?? (fallback as Call)(source, context)) : given;
        if (value === undefined && (store || (when && !fallback))) continue;
        if (store) (store as Call)(target, value);
        else target[name] = value;
      }
      return target as T;
    } catch (error) {
      throw locate(error, current ? placeOf(current) : "");
    }
  };
}
