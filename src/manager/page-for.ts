import { asProgrammers, requestError } from "../errors/blame";
import { describeValue } from "../errors/describe";
import { TOQueryError } from "../errors/errors";
import { ParsedFilter } from "../language/filter";
import { count, wholeNumber } from "../runtime/read/list";
import { cursorAfter } from "../runtime/read/numbered-page";
import { page } from "../runtime/read/page";
import type { QueryState } from "../runtime/read/query-state";
import { LIMITS } from "../support/limits";
import { readListRequest } from "../web/list-request";
import { ListRules } from "../web/list-rules";
import { checkOptions } from "./calls";
import type { TOListOptions, TOListPage } from "./list-types";
import { filtered, selected, sorted, textOfList } from "./refinements";

export const LIST_OPTIONS = ["filter", "sort", "search", "size", "maxSize", "total"];

const SIZE = 20;
const MAX_SIZE = 100;

/** A default gives way to the one of the two that was given. */
export function sizesOf(state: QueryState, options: TOListOptions): { size: number; maxSize: number } {
  const given = (name: "size" | "maxSize", most: number): number | undefined =>
    options[name] === undefined ? undefined : wholeNumber(state, `The option ${name}`, options[name], 1, most);
  const maxSize = given("maxSize", LIMITS.pageSize);
  const size = given("size", maxSize ?? LIMITS.pageSize) ?? Math.min(SIZE, maxSize ?? SIZE);
  return { size, maxSize: maxSize ?? Math.max(size, MAX_SIZE) };
}

export async function pageFor(
  query: QueryState,
  request: unknown,
  options: TOListOptions = {},
): Promise<TOListPage<object>> {
  checkOptions("getPageFor", options, ...LIST_OPTIONS);
  const { cls, caller } = query;
  const refuse = (problem: string): never => {
    throw new TOQueryError(`${cls.name}: ${problem}`);
  };
  const { model } = caller.plans.of(cls);
  if (options.total !== undefined && typeof options.total !== "boolean")
    refuse(`The option total must be true or false, not ${describeValue(options.total)}.`);
  if (query.limit !== undefined || query.offset !== undefined)
    refuse("getPageFor does its own cutting. Remove limit() and offset() from the query.");
  const sizes = asProgrammers(() => sizesOf(query, options));
  const rules = asProgrammers(() => new ListRules((each) => caller.plans.of(each).model, cls, options));

  const asked = readListRequest(request, model);
  const size = wholeNumber(query, "size", asked.size ?? sizes.size, 1, sizes.maxSize);
  const number =
    asked.page === undefined
      ? undefined
      : wholeNumber(query, "page", asked.page, 1, Math.floor(Number.MAX_SAFE_INTEGER / size));
  if (number !== undefined && (asked.after ?? asked.before) !== undefined)
    throw requestError(
      cls.name,
      'A page is asked for by its number or by a cursor. Give "page", "after" or "before" alone.',
    );

  let state = query;
  if (asked.filter !== undefined) {
    const filter = new ParsedFilter(asked.filter, cls);
    rules.checkFilter(filter.root);
    state = filtered(state, filter);
  }
  if (asked.search !== undefined) state = filtered(state, new ParsedFilter(rules.searchFor(asked.search), cls));
  const counted = state;
  const sort = textOfList(state, "sort", asked.sort);
  if (sort.trim() !== "") rules.checkSort(sort);
  state = selected(sorted(state, sort), textOfList(state, "fields", asked.fields));

  const skipped = ((number ?? 1) - 1) * size;
  const after = skipped > 0 ? await cursorAfter(state, skipped) : asked.after;
  const found =
    skipped > 0 && after === undefined
      ? { items: [], next: null, previous: null }
      : await page(state, size, after, asked.before);
  return (options.total ?? number !== undefined) ? { ...found, total: await count(counted) } : found;
}
