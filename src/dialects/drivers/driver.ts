import type { QueryRunner } from "typeorm";
import type { MaybeAsync } from "../../support/maybe-async";

export type Row = readonly unknown[];

/** What a driver needs to know about the columns that a statement returns. */
export interface Columns {
  readonly labels: readonly string[];
  /** The positions that may hold an integer past 2^53. */
  readonly integers: readonly number[];
  /** The labels of the values that are bound again, which no parser of the application's may change. */
  readonly exact?: readonly string[];
  /** Whether the tables' keys allow one row at most. */
  readonly single?: boolean;
  /** Whether a key picks that row, so that one plan suits all values. */
  readonly byKey?: boolean;
  /** Whether the statement also changes rows, and so must not run twice. */
  readonly isChange?: boolean;
}

export interface BoundSql {
  readonly sql: string;
  readonly values: unknown[];
  /** Absent for a statement that changes rows. */
  readonly columns: Columns | undefined;
  /** Whether it is worth keeping prepared. */
  readonly reusable: boolean;
  readonly around?: readonly Surrounding[] | undefined;
}

/** Statements that must run before and after another, on its connection. */
export interface Surrounding {
  readonly before: BoundSql;
  readonly after: BoundSql;
}

/** A select's rows, or how many rows a change matched. */
export type Outcome = Row[] | number;

/** A connection as one call holds it. */
export interface Link<Connection = unknown> {
  readonly runner: QueryRunner;
  readonly connection: Connection;
  /** Whether statements may stay prepared on the server. */
  readonly prepared: boolean;
  /** Whether toman took the connection from the pool for this call. */
  readonly owned: boolean;
}

/**
 * Takes a stream's rows as plain data that `revive` turns into the driver's usual values. False stops the
 * stream. With `atOnce` the answer must not be a promise.
 */
export type Sink = (rows: Row[], options: { atOnce?: boolean; revive?: (rows: Row[]) => Row[] }) => MaybeAsync<boolean>;

/** As TypeORM spells it for a server. */
export const BEGIN = "START TRANSACTION";
export const ROWS_IN_CHUNK = 500;
export const STATEMENTS_PER_CONNECTION = 100;

/** How statements run on one of TypeORM's database packages. Its errors are the package's own. */
export interface Driver<Connection = unknown> {
  /** Whether statements go through TypeORM, which then does the logging itself. */
  readonly usesTypeorm?: boolean;
  /** Whether TypeORM's own runner puts a failed statement in the slow-query log too. */
  readonly logsSlowFailures?: boolean;
  execute(link: Link<Connection>, bound: BoundSql): MaybeAsync<Outcome>;
  stream(link: Link<Connection>, bound: BoundSql, sink: Sink): MaybeAsync<void>;
  /** What TypeORM's own path gives a query subscriber as `rawResults`. */
  rawResults(outcome: object[] | number, bound: BoundSql): unknown;
  /** Takes it on itself to send BEGIN before the runner's next statement, or gives false. */
  deferBegin?(link: Link<Connection>): boolean;
  /** Keeps a connection whose state is unknown from being used again. */
  discard?(connection: Connection): void;
}

export function codeOf(error: unknown): string {
  return String((error as { code?: string } | undefined)?.code);
}
