// What lets the compiler check a mapper's fields.

type Callable = (...args: never) => unknown;
type Absent = null | undefined;
/** Values that a path does not lead into. */
type Whole =
  string | number | boolean | bigint | symbol | Date | RegExp | Callable | Iterable<unknown> | Promise<unknown>;

export type DataKey<T> = {
  [K in keyof T]-?: [T[K]] extends [never]
    ? K
    : 0 extends 1 & T[K]
      ? K
      : NonNullable<T[K]> extends Callable
        ? never
        : K;
}[keyof T] &
  string;

/** Each path of up to four steps, paired with the type at its end. */
type Entries<S, Prefix extends string = "", Extra = never, Depth extends unknown[] = []> = {
  [K in DataKey<S>]:
    | [path: `${Prefix}${K}`, value: S[K] | Extra]
    | (Depth["length"] extends 3
        ? never
        : NonNullable<S[K]> extends Whole
          ? never
          : Entries<
              NonNullable<S[K]>,
              `${Prefix}${K}.`,
              Extra | (Extract<S[K], Absent> extends never ? never : null),
              [...Depth, unknown]
            >);
}[DataKey<S>];

/** The paths of `S` whose value fits `W`. */
export type PathTo<S, W> = Extract<Entries<S>, [string, W]>[0];

/** Maps or converts one value. A mapper is one, and so is a converter. */
export type Using<A, B, C> = { readonly from: (value: A) => B } | { readonly "~maps": (source: A, context: C) => B };

/** `using` goes through collections, and each keeps its kind. Any other iterable becomes an array. */
type Through<V, W, C> = [V] extends [string | ArrayBufferView]
  ? { readonly using: Using<V, W, C> }
  : [V] extends [ReadonlyMap<infer K, infer A>]
    ? [W] extends [ReadonlyMap<infer L, infer B>]
      ? | (Inner<A, B, C> & KeysOption<K, L, C>)
        | ([A] extends [B] ? { readonly keys: Using<K, L, C>; readonly using?: undefined } : never)
      : never
    : [V] extends [ReadonlySet<infer A>]
      ? [W] extends [ReadonlySet<infer B>]
        ? Inner<A, B, C>
        : never
      : [V] extends [Iterable<infer A>]
        ? [W] extends [Iterable<infer B>]
          ? B[] extends W
            ? Inner<A, B, C>
            : never
          : never
        : { readonly using: Using<V, W, C> };

type Inner<A, B, C> = [Extract<A, Absent>] extends [B] ? Through<NonNullable<A>, NonNullable<B>, C> : never;

type KeysOption<K, L, C> = [K] extends [L] ? { readonly keys?: Using<K, L, C> } : { readonly keys: Using<K, L, C> };

type Default<S, W, C> = W | ((source: S, context: C) => W);
type Condition<S, C> = (source: S, context: C) => boolean;

/** A value that may be null, or be left out by `when`, needs a default unless the target allows that. */
type Options<S, V, W, C> =
  | { readonly default: Default<S, W, C>; readonly when?: Condition<S, C> }
  | ([Extract<V, Absent>] extends [W]
      ? { readonly default?: undefined; readonly when?: undefined extends W ? Condition<S, C> : undefined }
      : never);

type Converted<E, S, W, C> = E extends [infer P, infer V]
  ? { readonly from: P } & Through<NonNullable<V>, NonNullable<W>, C> & Options<S, V, W, C>
  : never;

type Copied<S, W, C> =
  | ({ readonly from: PathTo<S, W> | ((source: S, context: C) => W) } & Options<S, never, W, C>)
  | {
      readonly from: PathTo<S, W | Absent> | ((source: S, context: C) => W | Absent);
      readonly default: Default<S, W, C>;
      readonly when?: Condition<S, C>;
    };

type NestedTarget<S, W, C> =
  NonNullable<W> extends Whole
    ? never
    : { readonly fields: Fields<S, NonNullable<W>, C>; readonly into?: new () => NonNullable<W> };

/** How a target field of type `W` is filled from `S`. */
export type Field<S, W, C = unknown> =
  | PathTo<S, W>
  | ((source: S, context: C) => W)
  | (Copied<S, W, C> & { readonly using?: undefined; readonly keys?: undefined })
  | Converted<Entries<S>, S, W, C>
  | NestedTarget<S, W, C>
  | { readonly ignore: true };

/** An entry for every field of the target, optional ones too. */
export type Fields<S, T, C = unknown> = { readonly [K in DataKey<T>]: Field<S, T[K], C> };

export type Flattened<P extends string> = P extends `${infer Head}.${infer Tail}`
  ? `${Head}${Capitalize<Flattened<Tail>>}`
  : P;
