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

type Step = 1 | 2 | 3 | 4;
type Next = [never, 2, 3, 4, never];
/** A path gives null too, once one of its steps may be absent. */
type Gap<V, Before> = Before | (Extract<V, Absent> extends never ? never : null);
type LeadsOn<V, At extends Step> = At extends 4 ? false : NonNullable<V> extends Whole ? false : true;

type Identical<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
type Fits<V, W, Exactly> = Exactly extends true ? Identical<V, W> : [V] extends [W] ? true : false;

// Neither of the next two types takes the path so far, so the compiler works out each entity once a step, however many
// paths lead to it.

/** The paths of up to four steps whose value fits `W`, or with `Exactly` is `W`. */
type PathTo<S, W, Exactly = false, Extra = never, At extends Step = 1> = {
  [K in DataKey<S>]:
    | (Fits<S[K] | Extra, W, Exactly> extends true ? K : never)
    | (LeadsOn<S[K], At> extends false
        ? never
        : `${K}.${PathTo<NonNullable<S[K]>, W, Exactly, Gap<S[K], Extra>, Next[At]>}`);
}[DataKey<S>];

/** Each type that a path can end in, boxed so that they stay apart. */
type Ends<S, Extra = never, At extends Step = 1> = {
  [K in DataKey<S>]:
    Box<S[K] | Extra> | (LeadsOn<S[K], At> extends false ? never : Ends<NonNullable<S[K]>, Gap<S[K], Extra>, Next[At]>);
}[DataKey<S>];

interface Box<V> {
  readonly value: V;
}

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

type Converted<E, S, W, C> =
  E extends Box<infer V>
    ? { readonly from: PathTo<S, V, true> } & Through<NonNullable<V>, NonNullable<W>, C> & Options<S, V, W, C>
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
  | Converted<Ends<S>, S, W, C>
  | NestedTarget<S, W, C>
  | { readonly ignore: true };

/** An entry for every field of the target, optional ones too. */
export type Fields<S, T, C = unknown> = { readonly [K in DataKey<T>]: Field<S, T[K], C> };

export type Flattened<P extends string> = P extends `${infer Head}.${infer Tail}`
  ? `${Head}${Capitalize<Flattened<Tail>>}`
  : P;
