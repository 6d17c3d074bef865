import { describeValue } from "./describe";

/** A value does not fit. Whoever catches it knows which parameter or field to name. */
export class Mismatch extends Error {}

export function mismatch(wanted: string, value: unknown): never {
  throw new Mismatch(`expected ${wanted}, but got ${describeValue(value)}`);
}

/** What `describeValue` gives for a value that it does not spell out. */
const ONLY_A_KIND = /^(?:an? [A-Za-z\d ]+|null|undefined|NaN)$/;

/** A mismatch's message with the value left out, for a value that may be the server's secret. */
export function withoutValue(problem: string): string {
  // A transformer's own message may quote what it was given.
  if (problem.startsWith("its transformer refused it")) return "its transformer refused it";
  return problem
    .replace(/^\S+ is past 2\^53/, "it is past 2^53")
    .replace(/, but got (.*)$/s, (whole, got: string) =>
      ONLY_A_KIND.test(got) ? whole : `, but got ${got.startsWith('"') ? "a string that is not one" : "another value"}`,
    );
}
