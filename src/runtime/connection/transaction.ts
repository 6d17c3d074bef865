import type { DataSource } from "typeorm";
import { transactionStateOf } from "../../dialects/drivers/transaction-state";
import { describeValue } from "../../errors/describe";
import { TOQueryError } from "../../errors/errors";
import type { MaybeAsync } from "../../support/maybe-async";
import { Lane } from "./lane";
import type { Session } from "./session";
import { hasIsolationLevel, resetTransactionDepth, transactionDepth } from "./typeorm-internals";

const LEVELS = ["READ UNCOMMITTED", "READ COMMITTED", "REPEATABLE READ", "SERIALIZABLE"] as const;

export type IsolationLevel = (typeof LEVELS)[number];

/** A level is a least guarantee, so a database that lacks it gives the next stricter one. */
export function availableLevel(dataSource: DataSource, wanted: IsolationLevel): IsolationLevel {
  const position = LEVELS.indexOf(wanted);
  if (position < 0) throw new TOQueryError(`isolation is one of ${LEVELS.join(", ")}, not ${describeValue(wanted)}.`);
  return LEVELS.slice(position).find((level) => hasIsolationLevel(dataSource, level)) ?? wanted;
}

interface Options {
  readonly isolation?: IsolationLevel | undefined;
  /** Whether code other than toman's runs inside, and must be able to join. Async context slows every promise a little. */
  readonly joinable: boolean;
  /** Whether the work is worth running where it cannot write. */
  readonly mayOnlyRead?: boolean;
}

/** Runs `work` in a transaction on the session's connection, or in a savepoint where one is open. */
export async function transact<T>(
  session: Session,
  { isolation, joinable }: Options,
  work: (lane: Lane) => MaybeAsync<T>,
): Promise<T> {
  const { dataSource, runner, connection } = session;
  const depth = transactionDepth(runner);
  const lane = new Lane(dataSource, runner, connection, { within: session.lane });
  try {
    await withHooks(session, () => runner.startTransaction(isolation));
    let result: T;
    try {
      result = await (joinable ? lane.enter(() => work(lane)) : work(lane));
      lane.state = "committed";
    } catch (error) {
      lane.state = "rolledBack";
      throw error;
    } finally {
      // Calls that were made in time and not awaited finish inside the transaction.
      await lane.mutex.acquire();
    }
    if (lane.top!.lost) throw lane.top!.lost;
    // This fails where a caught error has left PostgreSQL unable to commit. The commit itself would not say so.
    if (depth === 0 && transactionStateOf(dataSource).mayBeAborted?.(connection)) await runner.query("SELECT 1");
    await withHooks(session, () => runner.commitTransaction());
    if (session.lane?.top && lane.undo.length > 0) session.lane.undo.push(() => undo(lane));
    return result;
  } catch (error) {
    await rollBack(session, lane, depth, error);
    throw error;
  }
}

async function rollBack(session: Session, lane: Lane, depth: number, cause: unknown): Promise<void> {
  const { runner, driver, connection } = session;
  if (transactionDepth(runner) <= depth) {
    // It never began, or it committed and then a subscriber failed.
    if (lane.state === "open" && depth === 0 && runner.isTransactionActive)
      await runner.query("ROLLBACK").catch(() => undefined);
    return resetTransactionDepth(runner, depth);
  }
  lane.state = "rolledBack";
  undo(lane);
  try {
    await withHooks(session, () => runner.rollbackTransaction());
  } catch {
    // The caller gets the error that caused the rollback, which says more.
    if (transactionDepth(runner) <= depth) return;
    resetTransactionDepth(runner, depth);
    if (depth > 0) lane.top!.lost ??= cause as Error;
    else if (session.owned) driver.discard?.(connection);
    else await runner.query("ROLLBACK").catch(() => undefined);
  }
}

function undo(lane: Lane): void {
  for (const restore of lane.undo.splice(0).reverse()) restore();
}

/** A transaction subscriber that calls toman must not wait for the connection that its own event holds. */
async function withHooks(session: Session, step: () => Promise<void>): Promise<void> {
  const { dataSource, runner, connection } = session;
  if (!dataSource.subscribers.some(hearsTransactions)) return step();
  const lane = new Lane(dataSource, runner, connection);
  try {
    await lane.enter(step);
  } finally {
    lane.state = "committed";
    await lane.mutex.acquire();
  }
}

function hearsTransactions(subscriber: object): boolean {
  return ["Start", "Commit", "Rollback"].some(
    (event) => `beforeTransaction${event}` in subscriber || `afterTransaction${event}` in subscriber,
  );
}
