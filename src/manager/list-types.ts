import type { TOPage } from "./query-types";

/** What a request may ask for: `query.getPageFor(request.query, { sort: ["name"], search: ["name"] })`. */
export interface TOListOptions<Path extends string = string> {
  /** The fields that it may filter by, such as `"customer.name"`. A ref stands for its class's values. Default: all. */
  filter?: readonly Path[] | undefined;
  /** The fields that it may sort by. Default: all. */
  sort?: readonly Path[] | undefined;
  /** `search=` looks for its text in any of these fields. Default: none, and `search=` is an error. */
  search?: readonly Path[] | undefined;
  /** The size of a page where the request gives none. Default: 20. */
  size?: number | undefined;
  /** A request for more is a `TOQueryError`. Default: 100. */
  maxSize?: number | undefined;
  /** Whether to count the rows. Default: only for a request with `page=`. */
  total?: boolean | undefined;
}

/** The answer to a list request: `const { items, next, total } = await query.getPageFor("page=2")`. */
export interface TOListPage<T> extends Required<TOPage<T>> {
  /** How many TOs match, on all pages. */
  total?: number;
}
