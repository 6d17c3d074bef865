const LONGEST_SHOWN = 60;

/** A value as an error message shows it: short, and never by running the value's own code. */
export function describeValue(value: unknown): string {
  if (typeof value === "string") {
    return JSON.stringify(value.length > LONGEST_SHOWN ? `${value.slice(0, LONGEST_SHOWN)}...` : value);
  }
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? "an invalid Date" : value.toISOString();
  return Array.isArray(value) ? "an array" : "an object";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
