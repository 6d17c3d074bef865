import type { FieldName, ManyTO, OneTO } from "./field-paths";

/** A field's own type, or the text that a query string has for it. */
type Given<V> = NonNullable<V> | string;

type ElementOf<V> = unknown extends V ? unknown : V extends readonly (infer Element)[] ? Given<Element> : never;

type Operators<V> = {
  readonly eq?: Given<V> | null;
  readonly ne?: Given<V> | null;
  readonly gt?: Given<V>;
  readonly gte?: Given<V>;
  readonly lt?: Given<V>;
  readonly lte?: Given<V>;
  readonly in?: readonly (Given<V> | null)[] | string;
  readonly notIn?: readonly (Given<V> | null)[] | string;
  readonly isNull?: boolean | string;
  readonly contains?: string;
  readonly startsWith?: string;
  readonly endsWith?: string;
  readonly has?: ElementOf<V>;
  readonly hasSome?: ElementOf<V> | readonly ElementOf<V>[];
  readonly hasEvery?: ElementOf<V> | readonly ElementOf<V>[];
};

type Nested<T> = T extends unknown ? TOFilter<T> : never;

type Quantified<T> = T extends unknown
  ? { readonly some?: TOFilter<T>; readonly every?: TOFilter<T>; readonly none?: TOFilter<T> }
  : never;

type Condition<V> =
  Given<V> | null | readonly (Given<V> | null)[] | Operators<V> | Nested<OneTO<V>> | Quantified<ManyTO<V>>;

/** `[path, type]` for each field behind the refs to one TO. `Left` counts down, since classes may form a cycle. */
type Behind<T, Prefix extends string, Left extends unknown[]> = Left extends [unknown, ...infer Rest]
  ? { [K in FieldName<T>]: Within<OneTO<T[K]>, `${Prefix}${K}.`, Rest> }[FieldName<T>]
  : never;

type Within<T, Prefix extends string, Left extends unknown[]> = T extends unknown
  ? string extends keyof T
    ? never
    : { [K in FieldName<T>]: [`${Prefix}${K}`, T[K]] }[FieldName<T>] | Behind<T, Prefix, Left>
  : never;

/** `NOT` keeps it from being `{}`, beside which the compiler would take any object, such as an array, for a filter. */
type Dotted<T> = {
  readonly [
    Entry in Extract<Behind<T, "", [1, 1]>, [string, unknown]> | ["NOT", unknown] as Entry[0]
  ]?: Entry[0] extends "NOT" ? unknown : Condition<Entry[1]>;
};

/**
 * Conditions on a TO's fields, all of which must hold. A bare value means `eq`, and a bare array `in`.
 *
 * ```ts
 * const filter: TOFilter<PhotoTO> = { id: [1, 2], name: { contains: "sea" } };
 * ```
 */
export type TOFilter<T> = { readonly [K in FieldName<T>]?: Condition<T[K]> } & Dotted<T> & {
    readonly AND?: TOFilter<T> | readonly TOFilter<T>[];
    readonly OR?: TOFilter<T> | readonly TOFilter<T>[];
    readonly NOT?: TOFilter<T> | readonly TOFilter<T>[];
  };

/** Keys that are checked only when the query runs: `qty[gte]`, and a dotted name through more than two refs. */
type RunTimeKey<T> =
  | `${FieldName<T> | "AND" | "OR" | "NOT"}${"" | `.${string}`}[${string}`
  | `${FieldName<T>}.${string}.${string}.${string}`;

/** A filter as a query string has it. */
export type FlatFilter<T> =
  (TOFilter<T> & { readonly [Key in RunTimeKey<T>]?: unknown }) | { getAll(name: string): string[] };
