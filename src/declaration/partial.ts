import { findDescriptor } from "../support/objects";
import type { TOClass } from "./types";

// TOs that lack some of their fields, which a write then leaves alone.

const readInPart = new WeakSet<object>();

/** A setter need not cope with undefined, so its getter is covered until the field is first set. */
export function leaveUndefined(to: Record<string, unknown>, name: string): void {
  if (!findDescriptor(to, name)?.set) {
    to[name] = undefined;
    return;
  }
  const set = (value: unknown): void => {
    delete to[name];
    to[name] = value;
  };
  Object.defineProperty(to, name, { get: () => undefined, set, configurable: true });
}

/** Makes instances whose unread fields are undefined, whatever the class initialises them to. */
export function partialMaker(cls: TOClass, unread: readonly string[]): () => object {
  return () => {
    const to = new cls() as Record<string, unknown>;
    for (const name of unread) if (name in to) leaveUndefined(to, name);
    return to;
  };
}

/** Remembers nested TOs that a selection has read, since one with no key would be taken for a new one. */
export function noteReadInPart(tos: readonly object[]): void {
  for (const to of tos) readInPart.add(to);
}

export function wasReadInPart(to: object): boolean {
  return readInPart.has(to);
}
