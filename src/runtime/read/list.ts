import type { BoundSql } from "../../dialects/drivers/driver";
import { requestError } from "../../errors/blame";
import { describeValue } from "../../errors/describe";
import { TONotUniqueError } from "../../errors/errors";
import type { Reader } from "../../plan/read/reader";
import { andThen, type MaybeAsync } from "../../support/maybe-async";
import { loadRows } from "./loader";
import type { QueryState } from "./query-state";

/** A count from code or from a query string. */
export function wholeNumber(
  { cls }: QueryState,
  what: string,
  value: unknown,
  least: number,
  most = Number.MAX_SAFE_INTEGER,
): number {
  const count = typeof value === "string" && /^\d{1,16}$/.test(value) ? Number(value) : value;
  if (Number.isSafeInteger(count) && (count as number) >= least && (count as number) <= most) return count as number;
  const range = most === Number.MAX_SAFE_INTEGER ? `from ${least}` : `from ${least} to ${most}`;
  throw requestError(cls?.name, `${what} must be a whole number ${range}, not ${describeValue(value)}.`);
}

export function bindList(state: QueryState): { bound: BoundSql; reader: Reader } {
  const args = state.args({ limit: state.limit, offset: state.offset });
  const { statement, reader } = state.plan("rows", args);
  return { bound: statement.bind(args), reader };
}

export function list(state: QueryState): MaybeAsync<object[]> {
  const { bound, reader } = bindList(state);
  return state.caller.run("read", (session) =>
    andThen(session.rows(bound), (rows) => loadRows(session, state.loadContext, reader, rows)),
  );
}

export async function single(state: QueryState): Promise<object | null> {
  const args = state.args({ limit: Math.min(state.limit ?? 2, 2), offset: state.offset });
  const { statement, reader } = state.plan(state.limit === undefined ? "single" : "rows", args);
  const bound = statement.bind(args);
  return state.caller.run("read", async (session) => {
    const rows = await session.rows(bound);
    if (rows.length > 1)
      throw new TONotUniqueError(
        `${state.cls.name}: Several rows match the query. Narrow it, or take the first with limit(1).`,
      );
    return (await loadRows(session, state.loadContext, reader, rows))[0] ?? null;
  });
}

export async function count(state: QueryState): Promise<number> {
  const args = state.args(undefined);
  const bound = state.plan("count", args).statement.bind(args);
  const [row] = await state.caller.run("read", (session) => session.rows(bound));
  return Number(row![0]);
}
