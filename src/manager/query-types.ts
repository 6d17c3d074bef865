/** The fields that `filter` and `sort` can name. */
type FieldName<T> = { [K in keyof T]-?: NonNullable<T[K]> extends (...args: never) => unknown ? never : K }[keyof T] &
  string;

/** A field's own type, or the text that a query string has for it. */
type Given<V> = NonNullable<V> | string;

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
};

/** Conditions on a TO's own fields, all of which must hold. A bare value means `eq`, and a bare array `in`. */
export type TOFilter<T> = {
  readonly [K in FieldName<T>]?: Given<T[K]> | null | readonly (Given<T[K]> | null)[] | Operators<T[K]>;
} & {
  readonly AND?: TOFilter<T> | readonly TOFilter<T>[];
  readonly OR?: TOFilter<T> | readonly TOFilter<T>[];
  readonly NOT?: TOFilter<T> | readonly TOFilter<T>[];
};

/** Lets through only what the compiler knows no keys of, such as a parsed query string. */
export type Unchecked<F> = unknown extends F
  ? F
  : F extends string | readonly unknown[] | null | undefined
    ? F
    : string extends keyof F
      ? F
      : never;

export type Trimmed<S extends string> = S extends ` ${infer Rest}`
  ? Trimmed<Rest>
  : S extends `${infer Rest} `
    ? Trimmed<Rest>
    : S;
type SortTerm<T> = `${"" | "+" | "-"}${FieldName<T>}`;
type IsSort<T, S extends string> = S extends `${infer Head},${infer Tail}`
  ? Trimmed<Head> extends SortTerm<T>
    ? IsSort<T, Tail>
    : false
  : Trimmed<S> extends SortTerm<T> | ""
    ? true
    : false;

/** A literal must name the TO's fields. Any other text is checked when the query runs. */
export type CheckedSort<T, S> = S extends string
  ? string extends S
    ? S
    : IsSort<T, S> extends true
      ? S
      : SortTerm<T>
  : S extends readonly string[]
    ? readonly CheckedSort<T, S[number]>[]
    : Unchecked<S>;

export interface TOPageRequest {
  /** From 1 to 10,000. */
  size: number | string;
  /** The `next` of the page before. Absent for the first page. */
  after?: string | null | undefined;
  /** The `previous` of the page that follows, in place of `after`. */
  before?: string | null | undefined;
}

export interface TOPage<T> {
  items: T[];
  /** Null on the last page. */
  next: string | null;
  /** Null on the first page. `getPage` always gives it; a page that you build yourself may leave it out. */
  previous?: string | null;
}

export interface TOWriteAllOptions {
  /** Lets a query that has no condition of its own change every row. */
  all?: boolean | undefined;
}
