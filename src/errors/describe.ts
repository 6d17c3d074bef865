import { tagOf } from "../support/objects";

const LONGEST_SHOWN = 60;

/** A value as an error message shows it: short, and never by running the value's own code. */
export function describeValue(value: unknown): string {
  if (typeof value === "string") {
    return JSON.stringify(value.length > LONGEST_SHOWN ? `${value.slice(0, LONGEST_SHOWN)}...` : value);
  }
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? "an invalid Date" : value.toISOString();
  if (Array.isArray(value)) return "an array";
  // The mapper also runs in a browser.
  if (typeof Buffer !== "undefined" && Buffer.isBuffer(value)) return "a Buffer";
  if (Symbol.asyncIterator in value) return "a stream";
  const tag = tagOf(value);
  return tag === "Object" ? "an object" : `${/^[AEIO]/.test(tag) ? "an" : "a"} ${tag}`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
