import { getOrCreate, isArray, isPlainObject, tagOf } from "../support/objects";

// The forms in which parsers and validators leave a query string, read as one: named members, and lists.

export type Member = readonly [name: string, value: unknown];

/** The keys that begin alike, such as `qty[gt]` and `qty[lt]`, each without that beginning. */
export class Branch {
  constructor(readonly members: Member[] = []) {}
}

/** Class instances count too: a web framework may have bound the query string to one. */
export function hasMembers(value: unknown): value is object {
  return typeof value === "object" && (tagOf(value) === "Object" || isSearchParams(value));
}

/** Whether it is no value of a field, as a class instance may be. */
export function isStructure(value: unknown): value is object {
  return isPlainObject(value) || value instanceof Branch;
}

/**
 * One level of a request, with its bracket keys gathered. `isKnown` tells the names that mean something here: they
 * are never split, and of an instance's getters only they are run.
 */
export function membersOf(holder: object, isKnown: (name: string) => boolean): readonly Member[] {
  return gathered(entriesOf(holder, isKnown), (key) =>
    key.includes("[") && !isKnown(key) ? atBracket(key) : undefined,
  );
}

/** Gathers `customer.name` and `customer.id` under `customer`, where `leadsOn` says so. */
export function gatherDotted(
  members: readonly Member[],
  leadsOn: (head: string, key: string) => boolean,
): readonly Member[] {
  return gathered(members, (key) => {
    const dot = key.indexOf(".");
    return dot > 0 && leadsOn(key.slice(0, dot), key) ? [key.slice(0, dot), key.slice(dot + 1)] : undefined;
  });
}

/** The items of an array, of `name[]` or `name[0]` keys, or of the object that qs makes of a long list. */
export function itemsOf(value: unknown): readonly unknown[] | undefined {
  if (isArray(value)) return value;
  if (!isStructure(value) || (isPlainObject(value) && /^[a-z]/.test(Object.keys(value)[0] ?? ""))) return undefined;
  const members = membersOf(value, () => false);
  if (members.length === 0 || !members.every(([name]) => /^\d*$/.test(name))) return undefined;
  return [...members]
    .sort(([a], [b]) => Number(a) - Number(b))
    .flatMap(([name, item]) => (name === "" ? item : [item]));
}

/** A query string gives a list of one value bare. */
export function asList(value: unknown): readonly unknown[] {
  return itemsOf(value) ?? [value];
}

/** What stands where one value is expected, as qs would have given it. */
export function asValue(value: unknown): unknown {
  return value instanceof Branch ? (itemsOf(value) ?? Object.fromEntries(value.members)) : value;
}

/** The names of an object's own properties and of its class's getters, less `_x` where that backs the getter `x`. */
export function namesIn(instance: object): { own: string[]; getters: string[] } {
  const getters = new Set<string>();
  // The last prototype is Object.prototype, of whichever realm.
  for (let owner = prototypeOf(instance); owner && prototypeOf(owner); owner = prototypeOf(owner)) {
    for (const [name, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(owner)))
      if (descriptor.get && !Object.hasOwn(instance, name)) getters.add(name);
  }
  const own = Object.keys(instance).filter((name) => !(name.startsWith("_") && getters.has(name.slice(1))));
  return { own, getters: [...getters] };
}

function prototypeOf(object: object): object | null {
  return Object.getPrototypeOf(object) as object | null;
}

export function isSearchParams(value: unknown): value is Iterable<Member> {
  return tagOf(value) === "URLSearchParams";
}

function entriesOf(holder: object, isKnown: (name: string) => boolean): readonly Member[] {
  if (isPlainObject(holder)) return Object.entries(holder);
  if (holder instanceof Branch) return holder.members;
  if (isSearchParams(holder)) {
    const repeated = new Map<string, unknown[]>();
    for (const [key, value] of holder) getOrCreate(repeated, key, () => []).push(value);
    return Array.from(repeated, ([key, values]) => [key, values.length === 1 ? values[0] : values]);
  }
  // A class declares every property that a request may have, so undefined is one that this request lacks.
  const { own, getters } = namesIn(holder);
  return [...own, ...getters.filter(isKnown)]
    .map((name): Member => [name, (holder as Record<string, unknown>)[name]])
    .filter(([, value]) => value !== undefined);
}

type Split = readonly [head: string, rest: string | undefined];

/** `a[b][c]` is `a` and `[b][c]`. That in turn, which is also what qs leaves past its depth, is `b` and `[c]`. */
function atBracket(key: string): Split | undefined {
  const match = /^(?:\[([^[\]]*)\]|([^[\]]+))(?=$|\[[^[\]]*\])/.exec(key);
  return match ? [match[1] ?? match[2]!, key.slice(match[0].length) || undefined] : undefined;
}

function gathered(members: readonly Member[], split: (key: string) => Split | undefined): readonly Member[] {
  if (!members.some(([key]) => split(key))) return members;
  const branches = new Map<string, Branch>();
  const result: Member[] = [];
  for (const [key, value] of members) {
    const [head, rest] = split(key) ?? [key];
    if (rest === undefined) result.push([head, value]);
    else {
      if (!branches.has(head)) result.push([head, getOrCreate(branches, head, () => new Branch())]);
      branches.get(head)!.members.push([rest, value]);
    }
  }
  return result;
}
