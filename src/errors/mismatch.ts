import { describeValue } from "./describe";

/** A value does not fit. Whoever catches it knows which parameter or field to name. */
export class Mismatch extends Error {}

export function mismatch(wanted: string, value: unknown): never {
  throw new Mismatch(`expected ${wanted}, but got ${describeValue(value)}`);
}
