import type { FieldName, IsFieldPath } from "./field-paths";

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
type IsTerm<T, S extends string> = IsFieldPath<T, S extends `${"+" | "-"}${infer Path}` ? Path : S, false>;
type IsSort<T, S extends string> = S extends `${infer Head},${infer Tail}`
  ? IsTerm<T, Trimmed<Head>> extends true
    ? IsSort<T, Tail>
    : false
  : Trimmed<S> extends ""
    ? true
    : IsTerm<T, Trimmed<S>>;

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

/** As in `query.getPage({ size: 20, after: page.next })`. */
export interface TOPageRequest {
  /** From 1 to 10,000. */
  size: number | string;
  /** The `next` of the page before. Absent for the first page. */
  after?: string | null | undefined;
  /** The `previous` of the page that follows, in place of `after`. */
  before?: string | null | undefined;
}

/** Some TOs, and cursors for the pages on either side: `const { items, next } = await query.getPage({ size: 20 })`. */
export interface TOPage<T> {
  items: T[];
  /** Null on the last page. */
  next: string | null;
  /** Null on the first page. `getPage` always gives it; a page that you build yourself may leave it out. */
  previous?: string | null;
}

/** As in `toMan.createQuery(PhotoTO).delete({ all: true })`. */
export interface TOWriteAllOptions {
  /** Lets a query that has no condition of its own change every row. */
  all?: boolean | undefined;
}
