/** A map key that is equal for equal values. */
export function tokenOf(values: readonly unknown[]): unknown {
  const [first] = values;
  if (values.length === 1 && (first === null || typeof first !== "object")) return first;
  return JSON.stringify(values, (_, value: unknown) => (typeof value === "bigint" ? String(value) : value));
}

/** As `tokenOf`, for values that a driver may give as numbers or as their digits. */
export function spelt(values: readonly unknown[]): string {
  if (values.length === 1 && typeof values[0] === "number") return `["${values[0]}"]`;
  return JSON.stringify(values.map((value) => (typeof value === "object" ? value : String(value))));
}
