import type { ObjectLiteral, SelectQueryBuilder } from "typeorm";
import { describeValue } from "../errors/describe";
import { TOQueryError } from "../errors/errors";
import { ParsedFilter } from "../language/filter";
import { listQueryBuilder } from "../plan/read/list-plan";
import { bindList, count, list, single, wholeNumber } from "../runtime/read/list";
import { page } from "../runtime/read/page";
import type { QueryState } from "../runtime/read/query-state";
import { stream } from "../runtime/read/stream";
import { changeMatching } from "../runtime/write/query-writes";
import { isRecord } from "../support/objects";
import { settled } from "../support/maybe-async";
import { checkOptions, copyOfParams } from "./calls";
import type { CheckedPath } from "./field-paths";
import type { FlatFilter, TOFilter } from "./filter-types";
import type { TOListOptions, TOListPage } from "./list-types";
import { pageFor } from "./page-for";
import type { CheckedSort, TOPage, TOPageRequest, TOWriteAllOptions, Unchecked } from "./query-types";
import { filtered, selected, sorted, textOf, textOfList } from "./refinements";
import type { CheckedSelection, SelectedTO } from "./selection-types";

/**
 * A query for TOs of one class. It never changes: each refinement returns a new query. `R` is what `select` has left of
 * them.
 *
 * ```ts
 * await toMan.createQuery(PhotoTO).filter({ views: { gt: 100 } }).sort("name").limit(10).getResults();
 * ```
 */
export interface TOQuery<T, R = T> {
  /**
   * Adds a condition in the query language. Its parameters are its own.
   *
   * ```ts
   * query.where("p.album.name = :name", { name: "Sea" });
   * ```
   */
  where(fragment: string, params?: object): TOQuery<T, R>;

  /**
   * Sets the order in the query language, in place of any earlier one. For request input, use `sort`.
   *
   * ```ts
   * query.orderBy("p.rating desc nulls last, p.name");
   * ```
   */
  orderBy(fragment: string): TOQuery<T, R>;

  /**
   * Adds conditions on the TO's fields, and on those of its refs. It is safe for request input.
   *
   * ```ts
   * query.filter({ albumName: { contains: "sea" }, OR: [{ photoId: 1 }, { photoId: { gt: "10" } }] });
   * query.filter({ customer: { name: "Ann" }, lines: { some: { qty: { gt: 5 } } }, tagIds: { has: 3 } });
   * ```
   */
  filter<F>(filter: Unchecked<F>): TOQuery<T, R>;
  filter(filter: FlatFilter<T>): TOQuery<T, R>;
  filter(filter: TOFilter<T> | null | undefined): TOQuery<T, R>;

  /**
   * Sets the order by the TO's fields, in place of any earlier one. `-` is descending. It is safe for request input.
   *
   * ```ts
   * query.sort("-customer.name,id");
   * ```
   */
  sort<const S>(sort: CheckedSort<T, S>): TOQuery<T, R>;

  /**
   * Reads only these fields, and leaves the others undefined. It is safe for request input.
   *
   * ```ts
   * query.select("id,customer.name");
   * ```
   */
  select<const S>(fields: CheckedSelection<R, S>): TOQuery<T, SelectedTO<R, S>>;

  /**
   * Skips this many TOs. The database still reads them, so `getPage` is faster far into a list.
   *
   * ```ts
   * query.sort("name").offset(20).limit(10); // the 21st to the 30th
   * ```
   */
  offset(count: number | string): TOQuery<T, R>;

  /**
   * Gives at most this many TOs.
   *
   * ```ts
   * query.sort("-views").limit(10); // the ten most viewed
   * ```
   */
  limit(count: number | string): TOQuery<T, R>;

  /**
   * Shows soft-deleted rows: as roots, and in joins, subqueries and refs.
   *
   * ```ts
   * await query.withDeleted().where("p.deletedAt is not null").getResults(); // the deleted ones alone
   * ```
   */
  withDeleted(): TOQuery<T, R>;

  /**
   * Runs the query, and gives its TOs.
   *
   * ```ts
   * const photos = await toMan.createQuery(PhotoTO).getResults(); // SELECT p.id, p.name FROM photo p
   * ```
   */
  getResults(): Promise<R[]>;

  /**
   * The query's one TO: null with no row, and a `TONotUniqueError` with several.
   *
   * ```ts
   * const tag = await toMan.createQuery(TagTO).filter({ label: "dawn" }).getSingleResult();
   * ```
   */
  getSingleResult(): Promise<R | null>;

  /**
   * How many TOs there are, whatever the offset and limit.
   *
   * ```ts
   * await query.filter({ featured: true }).getCount(); // 2
   * ```
   */
  getCount(): Promise<number>;

  /**
   * A page, with cursors for its neighbours. No row is skipped or repeated, whatever is inserted between pages.
   *
   * ```ts
   * const { items, next, previous } = await query.getPage({ size: 20 });
   * if (next) await query.getPage({ size: 20, after: next });
   * ```
   */
  getPage(request: TOPageRequest): Promise<Required<TOPage<R>>>;

  /**
   * Answers a list screen's request: a query string, `URLSearchParams`, or the object that a parser made of one.
   *
   * ```ts
   * // ?filter[status]=draft&sort=-number&fields=id,number&search=bolt&size=10&after=...
   * await query.getPageFor(request.query, { filter: ["status", "customer.name"], search: ["number", "note"] });
   * ```
   */
  getPageFor<const P extends string = string>(
    request: unknown,
    options?: TOListOptions<CheckedPath<T, P>>,
  ): Promise<TOListPage<R>>;

  /**
   * Gives the TOs one by one, in constant memory. The loop's body may query and write.
   *
   * ```ts
   * for await (const photo of query.stream()) await send(photo);
   * ```
   */
  stream(): AsyncGenerator<R, void, undefined>;

  /**
   * Sets fields that `write` assigns on all of the query's rows, and gives their number. A query with no condition of its
   * own needs `{ all: true }`.
   *
   * ```ts
   * await query.filter({ status: "sent" }).update({ status: "paid" });
   * ```
   */
  update(changes: Partial<T>, options?: TOWriteAllOptions): Promise<number>;

  /**
   * Deletes the query's rows as `deleteTO` would, and gives their number. A query with no condition of its own needs
   * `{ all: true }`.
   *
   * ```ts
   * await query.filter({ status: "draft" }).delete(); // 3
   * ```
   */
  delete(options?: TOWriteAllOptions): Promise<number>;

  /**
   * The statement of `getResults`, without those of its refs.
   *
   * ```ts
   * query.filter({ views: { gt: 100 } }).toSQL(); // { sql: "SELECT ... WHERE p.views > $1", parameters: [100] }
   * ```
   */
  toSQL(): { sql: string; parameters: unknown[] };

  /**
   * The same statement as a QueryBuilder. Its raw rows are named after the fields, and are not converted.
   *
   * ```ts
   * await query.toQueryBuilder().andWhere("p.views > 100").getRawMany(); // [{ id: 1, name: "Harbour" }, ...]
   * ```
   */
  toQueryBuilder(): SelectQueryBuilder<ObjectLiteral>;
}

export class Query<T, R = T> implements TOQuery<T, R> {
  constructor(private readonly state: QueryState) {}

  where(fragment: string, params?: object): TOQuery<T, R> {
    const text = textOf(this.state, "where", fragment);
    return new Query(this.state.refined({ kind: "where", text }, text, copyOfParams(params, text)));
  }

  orderBy(fragment: string): TOQuery<T, R> {
    const text = textOf(this.state, "orderBy", fragment);
    return new Query(this.state.refined({ kind: "orderBy", text }, text));
  }

  filter(filter: unknown): TOQuery<T, R> {
    if (filter === undefined || filter === null) return new Query(this.state);
    return new Query(filtered(this.state, new ParsedFilter(filter, this.state.cls)));
  }

  sort(sort: unknown): TOQuery<T, R> {
    return new Query(sorted(this.state, textOfList(this.state, "sort", sort)));
  }

  select<const S>(fields: CheckedSelection<R, S>): TOQuery<T, SelectedTO<R, S>> {
    return new Query(selected(this.state, textOfList(this.state, "select", fields)));
  }

  offset(count: number | string): TOQuery<T, R> {
    return new Query(this.state.with({ offset: wholeNumber(this.state, "offset", count, 0) }));
  }

  limit(count: number | string): TOQuery<T, R> {
    return new Query(this.state.with({ limit: wholeNumber(this.state, "limit", count, 0) }));
  }

  withDeleted(): TOQuery<T, R> {
    return new Query(this.state.with({ withDeleted: true }));
  }

  getResults(): Promise<R[]> {
    return settled(() => list(this.state.forCall())) as Promise<R[]>;
  }

  getSingleResult(): Promise<R | null> {
    return settled(() => single(this.state.forCall())) as Promise<R | null>;
  }

  getCount(): Promise<number> {
    return settled(() => count(this.state.forCall()));
  }

  getPage(request: TOPageRequest): Promise<Required<TOPage<R>>> {
    return settled(() => {
      checkOptions("getPage", request, "size", "after", "before");
      return page(this.state.forCall(), request?.size, request?.after, request?.before);
    }) as Promise<Required<TOPage<R>>>;
  }

  getPageFor(request: unknown, options?: TOListOptions): Promise<TOListPage<R>> {
    return settled(() => pageFor(this.state.forCall(), request, options)) as Promise<TOListPage<R>>;
  }

  stream(): AsyncGenerator<R, void, undefined> {
    return stream(this.state.forCall()) as AsyncGenerator<R, void, undefined>;
  }

  update(changes: Partial<T>, options?: TOWriteAllOptions): Promise<number> {
    return settled(() => {
      if (!isRecord(changes))
        throw new TOQueryError(
          `${this.state.cls?.name}: update takes an object of fields, not ${describeValue(changes)}.`,
        );
      return changeMatching(this.state.forCall(), "update", { ...changes }, meansAll("update", options));
    });
  }

  delete(options?: TOWriteAllOptions): Promise<number> {
    return settled(() => changeMatching(this.state.forCall(), "delete", {}, meansAll("delete", options)));
  }

  toSQL(): { sql: string; parameters: unknown[] } {
    const { sql, values } = bindList(this.state.forCall()).bound;
    return { sql, parameters: values };
  }

  toQueryBuilder(): SelectQueryBuilder<ObjectLiteral> {
    const state = this.state.forCall();
    const { caller, cls, limit, offset } = state;
    const { plans } = caller;
    const builder = listQueryBuilder(plans.planning, plans.of(cls).source, state.shape("rows"), state.args(undefined));
    const { runner } = caller;
    if (runner) builder.setQueryRunner(runner);
    // MySQL has no offset without a limit.
    return builder.limit(limit ?? (offset === undefined ? undefined : Number.MAX_SAFE_INTEGER)).offset(offset);
  }
}

function meansAll(method: string, options: TOWriteAllOptions | undefined): boolean {
  checkOptions(method, options, "all");
  return options?.all === true;
}
