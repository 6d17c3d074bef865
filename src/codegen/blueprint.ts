/** `context` and `seen` are passed along untouched, for the functions that a blueprint holds. */
export type Step = (value: never, context: never, seen: never) => unknown;

/** How one property of a built object gets its value. The parts apply in this order. */
export interface Property {
  readonly name: string;
  /** Given the source. Where it says no, the value is undefined and is not assigned. */
  readonly when?: Step | undefined;
  /** The way into the source. A null or undefined before its end gives null. Empty: the source itself. */
  readonly path: readonly (string | number)[];
  readonly convert?: Step | undefined;
  /** Applied to a value that is not null, or to each one in an array. `other` takes any other iterable. */
  readonly each?: { readonly one: Step; readonly other: Step } | undefined;
  /** Applied to what `each` gives, as a whole. */
  readonly finish?: Step | undefined;
  /** Given the source, where the value is null or undefined. */
  readonly fallback?: Step | undefined;
  /** Given the target and a value that is not undefined, in place of the assignment. */
  readonly store?: ((target: never, value: never) => unknown) | undefined;
  /** Where its errors lie in the source, if not at `path`. */
  readonly place?: string | undefined;
}

/** How to build an object from a source: a TO from a row, or a mapper's target. */
export interface Blueprint {
  /** With neither `Target` nor `create`, the result is a plain object. */
  readonly Target?: (new () => object) | undefined;
  readonly create?: Step | undefined;
  readonly properties: readonly Property[];
  /** Answers for a source that is no object. */
  readonly otherwise?: Step | undefined;
  /** Gives the error to throw for one that arose at a path of the source, or at a position in an array. */
  readonly locate?: ((error: unknown, at: string | number) => unknown) | undefined;
}

export type Builder<S, T> = (source: S, context?: unknown, seen?: unknown) => T;

/** Where an error of this property is said to lie. */
export function placeOf({ place, path, name }: Property): string {
  return place ?? (path.length > 0 ? path.join(".") : name);
}
