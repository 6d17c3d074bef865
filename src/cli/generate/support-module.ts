// The functions that generated classes share. They are written beside the classes, so that these need nothing of toman
// but its decorators, and plain classes not even those.

export const SUPPORT_NAMES = ["copyOf", "sameFields", "skippingNull"];

const SOURCE = `type Fields = Record<string, unknown>;

/** A converter that is never given null. */
export function skippingNull<Own, Shown>(converter: { from(value: Own): Shown; to(value: Shown): unknown }): {
  from(value: Own | null): Shown | null;
  to(value: Shown | null): unknown;
} {
  return {
    from: (value) => (value === null ? null : converter.from(value)),
    to: (value) => (value === null ? null : converter.to(value)),
  };
}

/** The pairs met so far. Nested DTOs may lead back to one, and any difference ends the comparison. */
let compared: Map<object, Set<object>> | undefined;

/** Whether two objects have one class, and equal values in these fields. */
export function sameFields(a: object, b: unknown, names: readonly string[]): boolean {
  if (!isObject(b) || Object.getPrototypeOf(a) !== Object.getPrototypeOf(b)) return false;
  const outer = compared;
  compared = outer ?? new Map<object, Set<object>>();
  try {
    const partners = compared.get(a) ?? new Set<object>();
    if (partners.has(b)) return true;
    compared.set(a, partners.add(b));
    return names.every((name) => same((a as Fields)[name], b[name]));
  } finally {
    compared = outer;
  }
}

function same(a: unknown, b: unknown): boolean {
  if (a === b || Object.is(a, b)) return true;
  if (!isObject(a) || !isObject(b)) return false;
  if (Object.getPrototypeOf(a) !== Object.getPrototypeOf(b)) return false;
  const { equals, toJSON } = a;
  if (typeof equals === "function") return Boolean(equals.call(a, b));
  if (typeof toJSON === "function") return same(toJSON.call(a), toJSON.call(b));
  if (a instanceof Map || a instanceof Set)
    return same(Array.from<unknown>(a), Array.from(b as unknown as Iterable<unknown>));
  if (Array.isArray(a)) return sameFields(a, b, ["length", ...Object.keys(a)]);
  const names = Object.keys({ ...a, ...b });
  if (names.length > 0 || isPlain(a)) return sameFields(a, b, names);
  // Its state is private, and only its text can tell.
  return a.toString !== Object.prototype.toString && String(a) === String(b);
}

/** The copies made so far, so that what is shared or circular stays so. */
let copies: Map<object, unknown> | undefined;

/** A deep copy. An instance of a class with no copy() is shared, unless it lies at one of the embedded paths. */
export function copyOf<T extends object>(source: T, embedded: readonly string[] = []): T {
  const outer = copies;
  copies = outer ?? new Map<object, unknown>();
  try {
    if (copies.has(source)) return copies.get(source) as T;
    const copy = (Array.isArray(source) ? [] : Object.create(Object.getPrototypeOf(source))) as T;
    copies.set(source, copy);
    for (const [name, held] of Object.entries(source)) {
      const inner = embedded.filter((path) => path.startsWith(name + ".")).map((path) => path.slice(name.length + 1));
      const value = embedded.includes(name) && isObject(held) ? copyOf(held, inner) : copied(held);
      Object.defineProperty(copy, name, { value, writable: true, enumerable: true, configurable: true });
    }
    return copy;
  } finally {
    copies = outer;
  }
}

function copied(value: unknown): unknown {
  if (!isObject(value)) return value;
  if (value instanceof Date) return new Date(value.getTime());
  if (value instanceof Uint8Array) return Uint8Array.prototype.slice.call(value);
  if (value instanceof Set) return new Set(Array.from(value, copied));
  if (value instanceof Map) return new Map(Array.from(value, ([key, held]) => [key, copied(held)]));
  if (Array.isArray(value) || isPlain(value)) return copyOf(value);
  const { copy } = value;
  return typeof copy === "function" ? copy.call(value) : value;
}

function isObject(value: unknown): value is Fields {
  return typeof value === "object" && value !== null;
}

function isPlain(value: object): boolean {
  return [Object.prototype, null].includes(Object.getPrototypeOf(value));
}
`;

export function printSupport(indent: string): string {
  return SOURCE.replace(/^( {2})+/gm, (spaces) => indent.repeat(spaces.length / 2));
}
