import { mismatch, Mismatch } from "../errors/mismatch";
import { nearest } from "../errors/suggest";
import { findDescriptor, isRecord, type Values } from "../support/objects";
import type { BodyReading } from "./body-reading";
import { FormNode, isForm } from "./form";

/** A part of a body that has named members. */
export type BodyObject = Values | FormNode;

export function bodyObject(value: unknown): BodyObject {
  if (value instanceof FormNode) return value.requireMembers();
  if (isRecord(value)) return value;
  return isForm(value) ? FormNode.of(value) : mismatch("an object of fields", value);
}

/** A class's getters count, as a framework may have bound the body to a class. Nothing else that is inherited does. */
export function memberOf(object: BodyObject, name: string): unknown {
  if (object instanceof FormNode) return object.member(name);
  return Object.hasOwn(object, name) || (name !== "__proto__" && findDescriptor(object, name)?.get)
    ? object[name]
    : undefined;
}

export function isNullPart(value: unknown): boolean {
  return value === null || (value instanceof FormNode && value.isBlank);
}

/** The names under which the object has a value. */
function namesIn(object: BodyObject): Iterable<string> {
  return object instanceof FormNode ? object.names : Object.keys(object).filter((name) => object[name] !== undefined);
}

export function missing(): never {
  throw new Mismatch("it is required");
}

/** Makes an issue of each key that is not kept. `declared` are the fields that the class has all the same. */
export function refuseOthers(
  object: BodyObject,
  kept: readonly string[],
  declared: readonly string[],
  reading: BodyReading,
): void {
  for (const name of namesIn(object)) {
    if (reading.stopped) return;
    if (kept.includes(name)) continue;
    const likely = nearest(name, kept);
    reading.at(name, () => {
      throw new Mismatch(
        declared.includes(name)
          ? "it cannot be written"
          : `there is no such field${likely ? `. Did you mean "${likely}"?` : ""}`,
      );
    });
  }
}
