/** Half of a surrogate pair has no UTF-8 form: a driver would store another character, or bytes that it misreads. */
export function hasLoneSurrogate(text: string): boolean {
  return !(text as string & { isWellFormed(): boolean }).isWellFormed();
}

export const LONE_SURROGATE = "the text holds half of a surrogate pair, as when it is cut inside an emoji";

/** Why no database can hold a text, or a text in an array. */
export function rejectsText(value: unknown): string | undefined {
  if (typeof value === "string") return hasLoneSurrogate(value) ? LONE_SURROGATE : undefined;
  return Array.isArray(value) ? rejectsAny(value, rejectsText) : undefined;
}

export function rejectsAny(
  values: readonly unknown[],
  rule: (value: unknown) => string | undefined,
): string | undefined {
  for (const value of values) {
    const problem = rule(value);
    if (problem) return problem;
  }
  return undefined;
}

/** Why a database with only standard types cannot hold a value. */
export function rejects(value: unknown): string | undefined {
  return typeof value === "number" && !Number.isFinite(value)
    ? `the database cannot hold ${value}`
    : rejectsText(value);
}
