import { mismatch } from "../errors/mismatch";
import { findDescriptor, isRecord, type Values } from "../support/objects";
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

export function isNull(value: unknown): boolean {
  return value === null || (value instanceof FormNode && value.isBlank);
}
