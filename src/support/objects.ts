export type Values = Readonly<Record<string, unknown>>;

/** True for object literals and parsed JSON or query strings, from any realm. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** `instanceof Date` misses dates from another realm, such as Node's own modules under Jest. */
export function isDate(value: unknown): value is Date {
  return (
    value instanceof Date || (typeof value === "object" && Object.prototype.toString.call(value) === "[object Date]")
  );
}

export function isArray(value: unknown): value is readonly unknown[] {
  return Array.isArray(value);
}

/** Looks a property up along the prototype chain without running it. */
export function findDescriptor(object: object, name: string): PropertyDescriptor | undefined {
  for (let owner: object | null = object; owner !== null; owner = Object.getPrototypeOf(owner) as object | null) {
    const descriptor = Object.getOwnPropertyDescriptor(owner, name);
    if (descriptor) return descriptor;
  }
  return undefined;
}

export function getOrCreate<K, V>(
  map: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  create: () => V,
): V {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = create()));
  return value;
}

/** "Map", "Promise", "FormData" and so on. It is "Object" for literals and for instances of ordinary classes. */
export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

/** Whether an object's content is its properties. That of a collection, a promise, a stream or a Date is not. */
export function isRecord(value: unknown): value is Values {
  if (typeof value !== "object" || value === null) return false;
  if (Object.getPrototypeOf(value) === Object.prototype) return true;
  const hasMethod = (name: string): boolean => typeof findDescriptor(value, name)?.value === "function";
  if (Symbol.asyncIterator in value || hasMethod("then") || hasMethod("pipe")) return false;
  return tagOf(value) === "Object" || (!(Symbol.iterator in value) && Object.keys(value).length > 0);
}

/** `{ ...values, ...over }`, but it leaves unread the getters of an object that has no prototype. */
export function overlaid(values: Values, over: Values): Values {
  if (Object.getPrototypeOf(values) !== null) return { ...values, ...over };
  const descriptors = { ...Object.getOwnPropertyDescriptors(values), ...Object.getOwnPropertyDescriptors(over) };
  return Object.create(null, descriptors) as Values;
}

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, [T, ...T[]]> {
  const groups = new Map<K, T[]>();
  for (const item of items) getOrCreate(groups, keyOf(item), () => []).push(item);
  return groups as Map<K, [T, ...T[]]>;
}

/** A copy that lacks some names. Getters stay getters. */
export function without(values: Values | undefined, names: readonly string[]): Values | undefined {
  if (!values || !names.some((name) => Object.hasOwn(values, name))) return values;
  const descriptors = Object.entries(Object.getOwnPropertyDescriptors(values)).filter(
    ([name]) => !names.includes(name),
  );
  return Object.create(null, Object.fromEntries(descriptors)) as Values;
}
