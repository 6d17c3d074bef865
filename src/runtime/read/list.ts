import type { BoundSql } from "../../dialects/drivers/driver";
import { describeValue } from "../../errors/describe";
import { TONotUniqueError, TOQueryError } from "../../errors/errors";
import { keysOfRow, mayBeMisread, readCursor, writeCursor } from "../../plan/read/cursor";
import type { ListPlan } from "../../plan/read/list-plan";
import type { Reader } from "../../plan/read/reader";
import { LIMITS } from "../../support/limits";
import { andThen, type MaybeAsync } from "../../support/maybe-async";
import type { Session } from "../connection/session";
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
  throw new TOQueryError(`${cls?.name}: ${what} must be a whole number ${range}, not ${describeValue(value)}.`);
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

interface Page {
  items: object[];
  next: string | null;
}

export function page(state: QueryState, size: unknown, after: unknown): MaybeAsync<Page> {
  const wanted = wholeNumber(state, "The page size", size, 1, LIMITS.pageSize);
  if (state.limit !== undefined || state.offset !== undefined) {
    throw new TOQueryError(
      `${state.cls.name}: getPage does its own cutting. Remove limit() and offset() from the query.`,
    );
  }
  // One row more tells whether there is a next page.
  const own: Record<string, unknown> = { limit: wanted + 1, offset: 0 };
  const args = state.args(own);
  const first = state.plan("page", args);
  const { dialect } = state.caller.engine.planning;
  const cursor =
    after === undefined || after === null || after === ""
      ? undefined
      : readCursor(after, first.cursor, state.cls.name, dialect);
  if (cursor) Object.assign(own, cursor.values, { offset: cursor.skip });
  const start = cursor && { forms: cursor.forms, inclusive: cursor.skip > 0 };

  const read = (session: Session, plan: ListPlan, bound: BoundSql, mayMisread: boolean): MaybeAsync<Page> =>
    andThen(session.rows(bound), (rows) => {
      const { reader, cursor: format } = plan;
      let next: string | null = null;
      if (rows.length > wanted) {
        const following = rows.pop()!;
        const keys = keysOfRow(format, rows[wanted - 1]!);
        if (mayMisread && mayBeMisread(keys)) {
          const withBytes = state.plan("page", args, start, true);
          return read(session, withBytes, withBytes.statement.bind(args), false);
        }
        // Only a view with no key has rows that are equal in every key. They are told apart by counting.
        const ties =
          format.mayTie && keysOfRow(format, following) === keys
            ? rows.filter((row) => keysOfRow(format, row) === keys).length
            : 0;
        next = writeCursor(format, keys, ties > 0 && cursor?.keys === keys ? cursor.skip + ties : ties);
      }
      return andThen(loadRows(session, state.loadContext, reader, rows), (items) => ({ items, next }));
    });
  const plan = start ? state.plan("page", args, start) : first;
  const bound = plan.statement.bind(args);
  return state.caller.run("read", (session) => read(session, plan, bound, dialect.bytesOfText !== undefined));
}
