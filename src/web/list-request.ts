import { requestError } from "../errors/blame";
import { describeValue } from "../errors/describe";
import { nearest } from "../errors/suggest";
import { FieldNames } from "../language/field-names";
import { isAmong, JUNCTIONS } from "../language/filter";
import { asValue, gatherDotted, hasMembers, isSearchParams, membersOf } from "../language/request-input";
import type { ReadModel } from "../resolve/classes/read-model";
import { isRecord, tagOf } from "../support/objects";

const PARAMETERS = ["filter", "sort", "fields", "search", "size", "page", "after", "before"] as const;

/** A shorter name is a slip for too many others: `uid` is not meant as `id`. */
const SHORTEST_SLIP = 5;

/** The parameters that a request gives a value. */
export type ListRequest = Partial<Record<(typeof PARAMETERS)[number], unknown>>;

/** Other keys are the application's own, unless ignoring one would drop a condition that the client meant. */
export function readListRequest(request: unknown, { source, fields }: ReadModel): ListRequest {
  const refuse = (problem: string): never => {
    throw requestError(source.name, problem);
  };
  const holder = holderOf(request);
  if (!hasMembers(holder) || !(isRecord(holder) || isSearchParams(holder)))
    return refuse(`getPageFor takes a query string, or the object made of one, not ${describeValue(request)}.`);

  const names = FieldNames.of(source.cls);
  const isKnown = (name: string): boolean => isAmong(PARAMETERS, name) || names.has(name);
  const read: ListRequest = {};
  for (const [key, value] of gatherDotted(membersOf(holder, isKnown), (head) => head === "filter")) {
    if (value === undefined) continue;
    if (isAmong(PARAMETERS, key)) {
      if (value === null || value === "") continue;
      if (key in read) refuse(`The request gives "${key}" in two forms. Give it in one.`);
      read[key] = key === "filter" ? value : asValue(value);
      continue;
    }
    const head = key.split(/[.[]/, 1)[0]!;
    if (head === "filter") refuse(`${describeValue(key)} is malformed. Write it as in filter[name][contains]=value.`);
    const parameter = names.has(head) ? undefined : nearest(head, PARAMETERS);
    if (parameter) refuse(`The request has no parameter ${describeValue(key)}. Did you mean "${parameter}"?`);
    const isSlip =
      head.length >= SHORTEST_SLIP &&
      nearest(
        head,
        fields.map(({ name }) => name),
      ) !== undefined;
    const isGroup = isAmong(JUNCTIONS, head) && typeof value === "object";
    if (names.has(head) || isSlip || isGroup)
      refuse(
        `The request has no parameter ${describeValue(key)}. A condition goes under filter, as in filter[name]=value.`,
      );
  }
  return read;
}

function holderOf(request: unknown): unknown {
  if (request === undefined || request === null) return {};
  if (typeof request !== "string") return tagOf(request) === "URL" ? (request as URL).searchParams : request;
  // Of a whole URL, the path would become part of the first key, and that parameter would be lost.
  const isUrl = /^(\/|https?:\/\/)/.test(request);
  return new URLSearchParams(isUrl ? /\?[^#]*/.exec(request)?.[0] : request);
}
