/** A map key that is equal for equal values. */
export function tokenOf(values: readonly unknown[]): unknown {
  const [first] = values;
  if (values.length === 1 && (first === null || typeof first !== "object")) return first;
  return JSON.stringify(values, (_, value: unknown) => (typeof value === "bigint" ? String(value) : value));
}
