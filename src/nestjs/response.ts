import type { TOClass } from "../declaration/types";
import { checkOptions } from "../manager/calls";
import { DEFAULT_SOURCE, type TODataSourceOption } from "./tokens";
import { classIn, recordUse } from "./uses";

/** As in `@TOResponse(PhotoTO, { status: 202, description: "Queued" })`. */
export interface TOResponseOptions extends TODataSourceOption {
  /** Default: the route's own, which is its `@HttpCode`, or 201 for a POST, or 200. */
  status?: number | undefined;
  description?: string | undefined;
}

/**
 * Documents that a route answers with a TO, or with an array of them for `[Cls]`. It does not change the answer.
 *
 * - `@TOResponse(PhotoTO) find() {}`
 * - `@TOResponse([PhotoTO], { description: "The newest photos" }) newest() {}`
 */
export function TOResponse(cls: TOClass | readonly [TOClass], options?: TOResponseOptions): MethodDecorator {
  checkOptions("@TOResponse", options, "status", "description", "dataSource");
  const { status, description, dataSource = DEFAULT_SOURCE } = options ?? {};
  const use = { kind: "response", ...classIn("TOResponse", cls), dataSource, status, description } as const;
  return (prototype, method) => recordUse(prototype, method, use);
}
