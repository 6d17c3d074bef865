import { QueryFailedError, type DataSource } from "typeorm";
import { transactionStateOf } from "../../dialects/drivers/transaction-state";
import { describeValue } from "../../errors/describe";
import { TOError, TOQueryError } from "../../errors/errors";
import type { MaybeAsync } from "../../support/maybe-async";
import { sendsBoundaries, withOwnBegin } from "./boundaries";
import { explainRelease } from "./failures";
import { settle } from "./guard";
import { GuardedRunner } from "./guarded-runner";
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
export async function transact<T>(session: Session, options: Options, work: (lane: Lane) => MaybeAsync<T>): Promise<T> {
  const { dataSource, runner, connection } = session;
  const mayBeOpen = !session.owned && !runner.isTransactionActive && !runner.isReleased;
  // TypeORM does not know of a transaction that plain SQL began, and would commit it.
  const isUncounted = mayBeOpen && (await isOpen(dataSource, connection));
  if (isUncounted) resetTransactionDepth(runner, 1);
  const level = new Level(session, isUncounted);
  try {
    await level.begin(options);
    const result = await level.run(options, work);
    await level.commit();
    return result;
  } catch (error) {
    throw explainRelease(runner, await level.rollBack(options, error));
  } finally {
    level.close();
    if (isUncounted) resetTransactionDepth(runner, 0);
  }
}

async function isOpen(dataSource: DataSource, connection: unknown): Promise<boolean> {
  try {
    return (await transactionStateOf(dataSource).isOpen?.(connection)) ?? false;
  } catch {
    // The statement that begins will fail too, and be reported as any other.
    return false;
  }
}

/** One transaction or savepoint of toman's. */
class Level {
  private readonly lane: Lane;
  private readonly depth: number;
  private readonly isOutermost: boolean;
  private guarded: GuardedRunner | undefined;
  private readonly undoneFrom: number;

  constructor(
    private readonly session: Session,
    isUncounted: boolean,
  ) {
    this.lane = Lane.within(session);
    this.depth = transactionDepth(session.runner);
    this.isOutermost = this.depth === 0 || isUncounted;
    this.guarded = GuardedRunner.of(session.runner);
    this.undoneFrom = this.guarded?.guard.undo.length ?? 0;
  }

  async begin({ isolation, mayOnlyRead }: Options): Promise<void> {
    const { session } = this;
    const { dataSource, runner, connection } = session;
    const start = (): Promise<void> => withHooks(session, () => runner.startTransaction(isolation));
    const isOwn = this.depth === 0 && sendsBoundaries(session);
    await (isOwn ? withOwnBegin(session, start) : start());
    const guarded = (this.guarded = GuardedRunner.of(runner) ?? new GuardedRunner(dataSource, runner, undefined));
    if (this.isOutermost) guarded.isHeld = true;
    if (isOwn) guarded.sendCommit = () => session.command("COMMIT");
    try {
      guarded.guard.state.reserve?.(connection);
    } catch (error) {
      if (!mayOnlyRead) throw new QueryFailedError("BEGIN", undefined, error as Error);
    }
  }

  async run<T>({ joinable }: Options, work: (lane: Lane) => MaybeAsync<T>): Promise<T> {
    const { lane } = this;
    try {
      const result = await (joinable ? lane.enter(() => work(lane)) : work(lane));
      lane.state = "committed";
      return result;
    } catch (error) {
      lane.state = "rolledBack";
      throw error;
    } finally {
      // Calls that were made in time and not awaited finish inside the transaction.
      await lane.mutex.acquire();
    }
  }

  async commit(): Promise<void> {
    const { lost } = this.guarded!.guard;
    if (lost) throw lost;
    // TypeORM would end that savepoint, and the pool would get a connection with the transaction still open.
    if (this.session.owned && transactionDepth(this.session.runner) > this.depth + 1)
      throw new TOError("A savepoint is still open. Await all of a transaction's work inside its callback.");
    await this.end("commitTransaction");
  }

  /** Gives the error to report. */
  async rollBack({ joinable }: Options, cause: unknown): Promise<unknown> {
    const { session, lane, depth } = this;
    const { runner, driver, connection } = session;
    const guard = this.guarded?.guard;
    if (transactionDepth(runner) <= depth) {
      // It never began, or it committed and then a subscriber failed.
      if (lane.state === "open" && depth === 0 && runner.isTransactionActive)
        await runner.query("ROLLBACK").catch(() => undefined);
      resetTransactionDepth(runner, depth);
      return cause;
    }
    lane.state = "rolledBack";
    lane.undoneIn = guard;
    // SQLite's runner is never released, so TypeORM's calls that are under way would write after the rollback.
    if (joinable) await settle();
    guard?.undo.undoFrom(this.undoneFrom);
    try {
      // A savepoint that the work left open would be rolled back in place of this level.
      if (transactionDepth(runner) > depth + 1) resetTransactionDepth(runner, depth + 1);
      await this.end("rollbackTransaction");
    } catch (failure) {
      if (transactionDepth(runner) > depth) {
        resetTransactionDepth(runner, depth);
        if (depth > 0) guard?.lose(explainRelease(runner, failure) as Error);
        else if (session.owned) driver.discard?.(connection);
        else await runner.query("ROLLBACK").catch(() => undefined);
      }
    }
    // A caller's own error says more than what followed from it. One of toman's may only be asking for another try.
    return joinable ? cause : (guard?.lost ?? cause);
  }

  close(): void {
    if (this.isOutermost) this.guarded?.close();
  }

  private end(method: "commitTransaction" | "rollbackTransaction"): Promise<void> {
    const { session } = this;
    const guarded = GuardedRunner.of(session.runner);
    if (guarded && this.isOutermost) guarded.isHeld = false;
    return withHooks(session, () => (guarded?.plain ?? session.runner)[method].call(session.runner));
  }
}

function withHooks(session: Session, step: () => Promise<void>): Promise<void> {
  return session.dataSource.subscribers.some(hearsTransactions) ? whileHeard(session, step) : step();
}

/** A listener that calls toman must not wait for the connection that its own event holds. */
export async function whileHeard(session: Session, step: () => Promise<void>): Promise<void> {
  const lane = Lane.within(session);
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
