import type { Row } from "../../dialects/drivers/driver";
import { requestError } from "../../errors/blame";
import { TOQueryError } from "../../errors/errors";
import {
  bindKeys,
  countKeys,
  keysOfRow,
  mayHaveMisreadKey,
  readCursor,
  refuseCursor,
  writeCursor,
  type BoundKeys,
  type CursorFormat,
  type Gap,
} from "../../plan/read/cursor";
import type { ListPlan } from "../../plan/read/list-plan";
import type { PageStart } from "../../plan/read/ordering";
import { LIMITS } from "../../support/limits";
import { andThen, type MaybeAsync } from "../../support/maybe-async";
import type { Session } from "../connection/session";
import { wholeNumber } from "./list";
import { loadRows } from "./loader";
import type { QueryState } from "./query-state";

interface Page {
  items: object[];
  next: string | null;
  previous: string | null;
}

/** A page's rows, and the gaps at its ends where the list goes on. */
interface Slice {
  readonly rows: Row[];
  readonly previous: Gap | undefined;
  readonly next: Gap | undefined;
}

interface Fetched {
  readonly rows: Row[];
  readonly format: CursorFormat;
}

type Cursor = Gap & BoundKeys;

function isGiven(cursor: unknown): boolean {
  return cursor !== undefined && cursor !== null && cursor !== "";
}

export function page(state: QueryState, size: unknown, after: unknown, before?: unknown): MaybeAsync<Page> {
  const wanted = wholeNumber(state, "The page size", size, 1, LIMITS.pageSize);
  if (state.limit !== undefined || state.offset !== undefined) {
    throw new TOQueryError(
      `${state.cls.name}: getPage does its own cutting. Remove limit() and offset() from the query.`,
    );
  }
  const goesBack = isGiven(before);
  if (goesBack && isGiven(after))
    throw requestError(state.cls.name, 'A page is read "after" a cursor or "before" one, not both.');

  const pager = new Pager(state);
  const given = goesBack ? before : after;
  const cursor = isGiven(given) ? pager.open(given) : undefined;
  return state.caller.run("read", (session) =>
    andThen(
      goesBack ? pager.before(session, cursor!, wanted) : pager.after(session, cursor, wanted),
      ({ rows, next, previous }) =>
        andThen(loadRows(session, state.loadContext, pager.first.reader, rows), (items) => ({
          items,
          next: pager.write(next),
          previous: pager.write(previous),
        })),
    ),
  );
}

/** Only a view with no key has rows that are equal in every key. They are told apart by counting from the first. */
class Pager {
  private readonly own: Record<string, unknown> = {};
  private readonly args;
  /** The first page's plan. Its reader suits the rows of every page. */
  first: ListPlan;
  private enumsAsText = false;

  constructor(private readonly state: QueryState) {
    this.args = state.args(this.own);
    this.first = state.plan("page", this.args);
  }

  open(given: unknown): Cursor {
    const { cls, caller } = this.state;
    const seal = caller.binding.cursorSeal;
    const text = seal
      ? (seal.open(given) ?? refuseCursor(cls.name, "This cursor was not made here, or is damaged."))
      : given;
    if (countKeys(text) < this.first.cursor.keys.length) {
      this.enumsAsText = true;
      this.first = this.planFrom(undefined);
    }
    return readCursor(text, this.first.cursor, cls.name, caller.engine.planning.dialect);
  }

  write(gap: Gap | undefined): string | null {
    if (!gap) return null;
    const text = writeCursor(this.first.cursor, gap);
    return this.state.caller.binding.cursorSeal?.seal(text) ?? text;
  }

  after(session: Session, cursor: Cursor | undefined, wanted: number): MaybeAsync<Slice> {
    const skip = typeof cursor?.passed === "number" ? cursor.passed : 0;
    const start = cursor && this.startAt(cursor, "on", cursor.passed !== "all");
    // One row more tells whether there is a next page.
    return andThen(this.fetch(session, start, wanted + 1, skip), ({ rows, format }) => {
      const passedOf = (keys: string): number => (keys === cursor?.keys ? skip : 0);
      let previous: Gap | undefined = cursor;
      if (cursor && rows.length > 0) {
        const keys = keysOfRow(format, rows[0]!);
        previous = { keys, passed: passedOf(keys) };
      }
      if (rows.length <= wanted) return { rows, previous, next: undefined };
      const { keys, ties } = cut(rows, format);
      return { rows, previous, next: { keys, passed: ties > 0 ? passedOf(keys) + ties : "all" } };
    });
  }

  before(session: Session, cursor: Cursor, wanted: number): MaybeAsync<Slice> {
    const { keys, passed } = cursor;
    if (passed === "all" || passed === 0) return this.beforeKeys(session, cursor, wanted);
    const count = Math.min(passed, wanted);
    return andThen(this.tiedRows(session, cursor, count, passed - count), (tied) =>
      passed > wanted
        ? { rows: tied, previous: { keys, passed: passed - count }, next: cursor }
        : andThen(this.beforeKeys(session, cursor, wanted - count), ({ rows, previous }) => ({
            rows: [...rows, ...tied],
            previous,
            next: cursor,
          })),
    );
  }

  /** Reads back from one end of the rows that have the cursor's keys. */
  private beforeKeys(session: Session, cursor: Cursor, wanted: number): MaybeAsync<Slice> {
    const start = this.startAt(cursor, "back", cursor.passed === "all");
    return andThen(this.fetch(session, start, wanted + 1, 0), ({ rows, format }): MaybeAsync<Slice> => {
      if (rows.length === 0) return { rows, previous: undefined, next: cursor };
      if (wanted === 0) return { rows: [], previous: { keys: cursor.keys, passed: 0 }, next: cursor };
      const next: Gap = { keys: keysOfRow(format, rows[0]!), passed: "all" };
      if (rows.length <= wanted) return { rows: rows.reverse(), previous: undefined, next };
      const { keys, ties } = cut(rows, format);
      rows.reverse();
      if (ties === 0) return { rows, previous: { keys, passed: 0 }, next };

      const { cls, caller } = this.state;
      const bound = bindKeys(JSON.parse(keys) as unknown[], format, cls.name, caller.engine.planning.dialect);
      const { statement } = this.planFrom(this.startAt(bound, "ties", false));
      return andThen(session.rows(statement.bind(this.args)), ([counted]) => {
        const passed = Math.max(Number(counted![0]) - ties, 0);
        // Rows that tie may differ in a value that has no order, so they are read as a page forward would.
        return andThen(this.tiedRows(session, bound, ties, passed), (tied) => ({
          rows: [...tied, ...rows.slice(ties)],
          previous: { keys, passed },
          next,
        }));
      });
    });
  }

  private tiedRows(session: Session, keys: BoundKeys, limit: number, offset: number): MaybeAsync<Row[]> {
    return andThen(this.fetch(session, this.startAt(keys, "on", true), limit, offset), ({ rows }) => rows);
  }

  private planFrom(start: PageStart | undefined, keyBytes = false): ListPlan {
    return this.state.plan("page", this.args, start, { keyBytes, enumsAsText: this.enumsAsText });
  }

  private startAt({ forms, values }: BoundKeys, way: PageStart["way"], inclusive: boolean): PageStart {
    Object.assign(this.own, values);
    return { forms, inclusive, way };
  }

  private fetch(
    session: Session,
    start: PageStart | undefined,
    limit: number,
    offset: number,
    keyBytes = false,
  ): MaybeAsync<Fetched> {
    const { state, args, own } = this;
    own.limit = limit;
    own.offset = offset;
    const { statement, cursor: format } = start || keyBytes ? this.planFrom(start, keyBytes) : this.first;
    return andThen(session.rows(statement.bind(args)), (rows) => {
      const isMisread = (row: Row | undefined): boolean => !!row && mayHaveMisreadKey(format, row);
      const needsBytes =
        !keyBytes &&
        state.caller.engine.planning.dialect.bytesOfText !== undefined &&
        ((start && isMisread(rows[0])) || (rows.length === limit && isMisread(rows[limit - 2])));
      return needsBytes ? this.fetch(session, start, limit, offset, true) : { rows, format };
    });
  }
}

/** Takes off the row too many. Gives the keys of the last one left, and how many of those left tie with the one taken. */
function cut(rows: Row[], format: CursorFormat): { keys: string; ties: number } {
  const following = rows.pop()!;
  const keys = keysOfRow(format, rows.at(-1)!);
  const isTied = (row: Row): boolean => keysOfRow(format, row) === keys;
  return { keys, ties: format.mayTie && isTied(following) ? rows.filter(isTied).length : 0 };
}
