import { TODefinitionError } from "../errors/errors";
import { findDescriptor } from "../support/objects";
import { unexpected } from "./mapping";
import type { Rule } from "./rules";

// The ways into a target other than assignment: an adder, a collection that has only a getter, and a Map's entry.

export type Target = Record<string, unknown>;
type Collection = unknown[] | Set<unknown> | Map<unknown, unknown>;

/** Checks that the value can be stored, and gives the step that stores it. */
export type Store = (target: Target, value: unknown) => () => void;

export function isCollection(value: unknown): value is Collection {
  return Array.isArray(value) || value instanceof Set || value instanceof Map;
}

export function membersOf(value: unknown): unknown[] {
  if (value === null || value === undefined) return [];
  return typeof value === "object" && Symbol.iterator in value
    ? [...(value as Iterable<unknown>)]
    : unexpected("a collection", value);
}

export function refill(collection: Collection, members: readonly unknown[]): void {
  if (Array.isArray(collection)) collection.length = 0;
  else collection.clear();
  for (const member of members) {
    if (Array.isArray(collection)) collection.push(member);
    else if (collection instanceof Set) collection.add(member);
    else collection.set(...(member as [unknown, unknown]));
  }
}

function isPlainMap(target: object): boolean {
  return Object.getPrototypeOf(target) === Map.prototype;
}

export function heldBy(target: Target, name: string): unknown {
  return isPlainMap(target) ? (target as unknown as Map<string, unknown>).get(name) : target[name];
}

/** Undefined where the getter gives a copy, which it would be no use to change. */
function ownCollection(target: Target, name: string): Collection | undefined {
  const held = target[name];
  return isCollection(held) && held === target[name] && !Object.isFrozen(held) ? held : undefined;
}

function refuse(name: string, problem: string): never {
  throw new TODefinitionError(`The target's "${name}" ${problem}`);
}

function throughGetter(name: string): Store {
  return (target, value) => {
    const collection =
      ownCollection(target, name) ??
      refuse(
        name,
        'has no setter, and its getter gives no collection that can be filled. Name an adder, as in { from, add: "addItem" }, or write { ignore: true }.',
      );
    if (value !== null && value !== undefined && collection instanceof Map !== value instanceof Map)
      unexpected(collection instanceof Map ? "a Map" : "an array or a Set", value);
    const members = membersOf(value);
    return () => refill(collection, members);
  };
}

function throughAdder(name: string, add: string, remove: string | undefined): Store {
  const methodOf = (target: Target, method: string): ((member: unknown) => unknown) =>
    typeof target[method] === "function"
      ? (member) => (target[method] as (member: unknown) => unknown)(member)
      : refuse(name, `is filled through "${method}", which is no method of the target.`);
  return (target, value) => {
    const [members, old] = [membersOf(value), membersOf(target[name])];
    const addOne = methodOf(target, add);
    const removeOne = remove === undefined ? undefined : methodOf(target, remove);
    const toEmpty =
      removeOne || old.length === 0
        ? undefined
        : (ownCollection(target, name) ??
          refuse(name, 'cannot be emptied through its getter. Name a remover too, as in remove: "removeItem".'));
    return () => {
      if (toEmpty) refill(toEmpty, []);
      if (removeOne) for (const member of old) removeOne(member);
      for (const member of members) addOne(member);
    };
  };
}

/** Undefined where assignment does it. `sample` is a target, or the prototype of targets. */
export function storeOf({ name, add, remove }: Rule, sample: object): Store | undefined {
  if (add !== undefined) return throughAdder(name, add, remove);
  if (sample === Map.prototype || isPlainMap(sample))
    return (target, value) => () => void (target as unknown as Map<string, unknown>).set(name, value);
  const descriptor = findDescriptor(sample, name);
  if (!descriptor?.get || descriptor.set) return undefined;
  const filling = throughGetter(name);
  // An instance may hide its class's getter with a property of its own.
  return (target, value) =>
    Object.getOwnPropertyDescriptor(target, name)?.writable
      ? () => void (target[name] = value)
      : filling(target, value);
}
