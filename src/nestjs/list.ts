import type { TOClass } from "../declaration/types";
import { checkOptions } from "../manager/calls";
import type { CheckedPath } from "../manager/field-paths";
import type { TOListOptions, TOListPage } from "../manager/list-types";
import { LIST_OPTIONS } from "../manager/page-for";
import type { TOQuery } from "../manager/to-query";
import { managedParameter } from "./parameter";
import { DEFAULT_SOURCE, type TODataSourceOption } from "./tokens";
import { checkedClass } from "./uses";

/** A request for a page of a list, as `@TOList` gives it. Answer it with `list.getPage()`. */
export interface TOListRequest<T extends object> {
  /**
   * The page that the request asks for, of all the class's rows or of a query's.
   *
   * ```ts
   * await list.getPage(toMan.createQuery(PhotoTO, "p.featured = true"));
   * ```
   */
  getPage(query?: TOQuery<T>): Promise<TOListPage<T>>;
}

/**
 * The filter, sort and paging of the query string, within what the options allow. They are those of `getPageFor`.
 *
 * ```ts
 * list(@TOList(PhotoTO, { sort: ["name"] }) list: TOListRequest<PhotoTO>) {
 *   return list.getPage();
 * }
 * ```
 */
export function TOList<T extends object, const P extends string = string>(
  cls: TOClass<T>,
  options?: TOListOptions<CheckedPath<T, P>> & TODataSourceOption,
): ParameterDecorator {
  checkOptions("@TOList", options, ...LIST_OPTIONS, "dataSource");
  const { dataSource = DEFAULT_SOURCE, ...allowed } = options ?? {};
  return managedParameter(
    { kind: "list", cls: checkedClass("TOList", cls), dataSource, options: allowed },
    // The URL, and not `request.query`, which each platform parses in its own way.
    (toMan, { url }): TOListRequest<T> => ({
      getPage: (query = toMan.createQuery(cls)) => query.getPageFor(url, allowed),
    }),
  );
}
