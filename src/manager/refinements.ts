import { requestError } from "../errors/blame";
import { describeValue } from "../errors/describe";
import { narrowed, parseSelection } from "../language/field-selection";
import type { ParsedFilter } from "../language/filter";
import { asList } from "../language/request-input";
import type { QueryState } from "../runtime/read/query-state";

// The steps of a query that take request input, whether from their own methods or from `getPageFor`.

export function textOf({ cls }: QueryState, method: string, value: unknown): string {
  if (typeof value === "string") return value;
  throw requestError(cls?.name, `${method} takes a string, not ${describeValue(value)}.`);
}

/** Names with commas between them, from such a text or from a list. */
export function textOfList(state: QueryState, method: string, value: unknown): string {
  if (typeof value === "string") return value;
  return asList(value ?? "")
    .map((name) => textOf(state, method, name))
    .join();
}

export function filtered(state: QueryState, { root, shape, values }: ParsedFilter): QueryState {
  return state.refined({ kind: "filter", filter: root }, shape, values);
}

export function sorted(state: QueryState, text: string): QueryState {
  return text.trim() === "" ? state : state.refined({ kind: "sort", text }, text);
}

export function selected(state: QueryState, text: string): QueryState {
  if (text.trim() === "") return state;
  const name = state.cls?.name;
  return state.with({ selection: narrowed(state.selection, parseSelection(text, name), name) });
}
