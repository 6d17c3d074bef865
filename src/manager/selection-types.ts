import type { Trimmed } from "./query-types";

type PathsIn<S> = S extends readonly (infer One)[]
  ? PathsIn<One>
  : S extends `${infer Head},${infer Tail}`
    ? Trimmed<Head> | PathsIn<Tail>
    : S extends string
      ? Trimmed<S>
      : never;

type Element<V> = NonNullable<V> extends readonly (infer One)[] ? NonNullable<One> : NonNullable<V>;

type IsPath<T, P> = P extends `${infer Head}.${infer Rest}`
  ? Head extends keyof T
    ? IsPath<Element<T[Head]>, Rest>
    : false
  : P extends keyof T | ""
    ? true
    : false;

type IsLiteral<S> = [PathsIn<S>] extends [never] ? false : string extends PathsIn<S> ? false : true;

/** A literal must name the TO's fields. Any other text is checked when the query runs. */
export type CheckedSelection<T, S> =
  IsLiteral<S> extends true ? (IsPath<T, PathsIn<S>> extends true ? S : keyof T & string) : S;

type Below<P, K> = P extends `${K & string}.${infer Rest}` ? Rest : never;

type Narrowed<V, P> = V extends readonly (infer One)[]
  ? Narrowed<One, P>[]
  : V extends object
    ? {
        [K in keyof V as K extends P ? K : [Below<P, K>] extends [never] ? never : K]: K extends P
          ? V[K]
          : Narrowed<V[K], Below<P, K>>;
      }
    : V;

/** What a TO holds after `select`. Where the compiler cannot read the selection, any field may be missing. */
export type SelectedTO<T, S> =
  IsLiteral<S> extends true ? ([PathsIn<S>] extends [""] ? T : Narrowed<T, PathsIn<S>>) : Partial<T>;
