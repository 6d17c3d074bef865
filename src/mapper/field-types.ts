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

/** `into` turns an array into a Set, or a Set into an array. */
type Recollected<V, W, C> = [V] extends [readonly (infer A)[]]
  ? [W] extends [ReadonlySet<infer B>]
    ? { readonly into: SetConstructor } & Members<A, B, C>
    : never
  : [V] extends [ReadonlySet<infer A>]
    ? [W] extends [readonly (infer B)[]]
      ? { readonly into: ArrayConstructor } & Members<A, B, C>
      : never
    : never;

type Members<A, B, C> = Inner<A, B, C> | ([A] extends [B] ? { readonly using?: undefined } : never);

type Converted<E, S, W, C, P> =
  E extends Box<infer V>
    ? { readonly from: PathTo<P, V, true> } & (
        | (Through<NonNullable<V>, NonNullable<W>, C> & { readonly into?: undefined })
        | Recollected<NonNullable<V>, NonNullable<W>, C>
      ) &
        Options<S, V, W, C>
    : never;

type Copied<S, W, C, P> =
  | ({ readonly from: PathTo<P, W> | ((source: S, context: C) => W) } & Options<S, never, W, C>)
  | {
      readonly from: PathTo<P, W | Absent> | ((source: S, context: C) => W | Absent);
      readonly default: Default<S, W, C>;
      readonly when?: Condition<S, C>;
    };

type NestedTarget<S, W, C, P> =
  NonNullable<W> extends Whole
    ? never
    : { readonly fields: Fields<S, NonNullable<W>, C, P>; readonly into?: new () => NonNullable<W> };

/** The methods of `T` that take one member of the collection `W`. */
type MemberMethod<T, W> =
  NonNullable<W> extends readonly (infer Member)[] | ReadonlySet<infer Member>
    ? { [K in keyof T]-?: T[K] extends (member: Member) => unknown ? K : never }[keyof T]
    : never;

interface Storing<W, P, T> {
  /** What the field's functions read. `update` leaves the field alone if none is given, and refuses if only some are. */
  readonly needs?: readonly PathTo<P, unknown>[];
  /** `update` changes the object that the target holds: `{ from: "address", using: toAddress, inPlace: true }`. */
  readonly inPlace?: NonNullable<W> extends Whole ? never : boolean;
  /** The target's method that takes each member: `{ from: "lines", add: "addLine" }`. */
  readonly add?: MemberMethod<T, W>;
  /** The method that takes each earlier member out. Without it, the collection is emptied. */
  readonly remove?: MemberMethod<T, W>;
}

/** How a field of type `W` in the target `T` is filled from `S`. Paths lead through `P`. */
export type Field<S, W, C = unknown, P = S, T = unknown> =
  | PathTo<P, W>
  | ((source: S, context: C) => W)
  | (Copied<S, W, C, P> &
      Storing<W, P, T> & {
        readonly using?: undefined;
        readonly keys?: undefined;
        readonly into?: undefined;
        readonly inPlace?: undefined;
      })
  | (Converted<Ends<P>, S, W, C, P> & Storing<W, P, T>)
  | NestedTarget<S, W, C, P>
  | { readonly ignore: true };

/** An entry for every field of the target, optional ones too. */
export type Fields<S, T, C = unknown, P = S> = { readonly [K in DataKey<T>]: Field<S, T[K], C, P, T> };

/** A Map as paths see it. Any key may be absent. */
export type Entries<S> = S extends ReadonlyMap<infer K, infer V> ? Record<K & string, V | undefined> : never;

export type Flattened<P extends string> = P extends `${infer Head}.${infer Tail}`
  ? `${Head}${Capitalize<Flattened<Tail>>}`
  : P;
