import { type TOClass, type TOManager, TOQueryError } from "toman";
import { type QueryTree, single } from "./query-string";

export const LIST_PARAMETERS = ["filter", "sort", "size", "after"];
const DEFAULT_SIZE = "12";
const MAX_SIZE = 100;

/** One page of any TO class. Filters, sorts and cursors go to toman as they came. */
export async function list(toMan: TOManager, cls: TOClass, query: QueryTree) {
  const size = single(query, "size") ?? DEFAULT_SIZE;
  if (!/^[1-9]\d*$/.test(size) || Number(size) > MAX_SIZE)
    throw new TOQueryError(`size must be from 1 to ${MAX_SIZE}.`);

  const filter: unknown = query.filter;
  const sort: string = single(query, "sort") || "id";
  const matching = toMan.createQuery(cls).filter(filter);
  const { items, next } = await matching.sort(sort).getPage({ size, after: single(query, "after") });
  return { data: items, next, total: await matching.getCount() };
}
