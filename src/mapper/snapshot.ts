import { findDescriptor } from "../support/objects";
import { isCollection, membersOf, refill, type Target } from "./stores";

// Each gives the step that puts back what a target holds now.

function membersSnapshot(value: unknown): () => void {
  if (!isCollection(value) || Object.isFrozen(value)) return () => undefined;
  const members = membersOf(value);
  return () => refill(value, members);
}

/** An object's own data properties. It runs no getter. */
export function ownValues(target: object): Map<string, unknown> {
  const values = new Map<string, unknown>();
  for (const key of Object.keys(target)) {
    const descriptor = Object.getOwnPropertyDescriptor(target, key)!;
    if ("value" in descriptor) values.set(key, descriptor.value);
  }
  return values;
}

/** Own properties, and the members of those that are collections. */
export function snapshot(target: object): () => void {
  const values = ownValues(target);
  const collections = [target, ...values.values()].filter(isCollection).map(membersSnapshot);
  return () => {
    for (const key of ownValues(target).keys()) if (!values.has(key)) Reflect.deleteProperty(target, key);
    for (const [key, value] of values) Reflect.set(target, key, value);
    for (const restore of collections) restore();
  };
}

/** What lies behind a getter, perhaps in a private field. */
export function accessorSnapshot(target: Target, name: string): () => void {
  const descriptor = findDescriptor(target, name);
  if (!descriptor?.get) return () => undefined;
  const value = target[name];
  return descriptor.set ? () => void (target[name] = value) : membersSnapshot(value);
}
