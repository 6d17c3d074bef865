/** The fields that `filter` and `sort` can name. */
export type FieldName<T> = {
  [K in keyof T]-?: NonNullable<T[K]> extends (...args: never) => unknown ? never : K;
}[keyof T] &
  string;

/** The TO that a field of this type may refer to, or never. */
export type OneTO<V> = unknown extends V
  ? never
  : V extends Date | ArrayBufferView | readonly unknown[] | string | number | bigint | boolean
    ? never
    : V extends object
      ? V
      : never;

/** The TOs that a field of this type may hold several of, or never. */
export type ManyTO<V> = V extends readonly (infer Element)[] ? OneTO<Element> : never;

type Onward<V, ThroughMany> = unknown extends V
  ? Record<string, unknown>
  : OneTO<V> | (ThroughMany extends true ? ManyTO<V> : never);

/** Whether a dotted path leads through refs to a field. */
export type IsFieldPath<T, Path extends string, ThroughMany extends boolean> =
  Path extends FieldName<T>
    ? true
    : Path extends `${infer Head extends FieldName<T>}.${infer Rest}`
      ? [Onward<T[Head], ThroughMany>] extends [never]
        ? false
        : IsFieldPath<Onward<T[Head], ThroughMany>, Rest, ThroughMany>
      : false;

/** A literal must name a field. Any other text is checked when the query runs. */
export type CheckedPath<T, Path extends string> = string extends Path
  ? Path
  : Path extends unknown
    ? IsFieldPath<T, Path, true> extends true
      ? Path
      : FieldName<T>
    : never;
