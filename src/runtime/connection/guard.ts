import { AsyncLocalStorage } from "node:async_hooks";
import { nextTick } from "node:process";
import type { DataSource, QueryRunner } from "typeorm";
import { transactionStateOf, type TransactionState } from "../../dialects/drivers/transaction-state";
import type { MaybeAsync } from "../../support/maybe-async";
import { connectionLost, endedEarlier } from "./failures";
import { Mutex } from "./mutex";
import { hearsQueries } from "./typeorm-internals";
import { UndoLog } from "./undo-log";

/** A statement's turn, in which those of its query subscribers have theirs. */
interface Turn {
  readonly guard: Guard;
  readonly mutex: Mutex;
  isOver: boolean;
}

const turns = new AsyncLocalStorage<Turn>();

/** Lets all that waits only on promises go as far as it can, such as a statement that TypeORM is about to send. */
export function settle(): Promise<void> {
  return new Promise((resolve) => nextTick(resolve));
}

/**
 * Every statement of one transaction goes through its guard, one at a time. A statement that was already queued on
 * the connection could not be held back when the one before it ends the transaction.
 */
export class Guard {
  readonly undo = new UndoLog();
  readonly state: TransactionState;
  /** The error over which the database rolled everything back by itself. */
  lost: Error | undefined;
  /** Whether a statement has committed it early, as MySQL's DDL does. Nothing is then left to guard. */
  isCommitted = false;
  isRolledBack = false;
  /** Whether a statement that did not come through here may have ended it. */
  isInDoubt = false;
  private readonly mutex = new Mutex();
  private isExplained = false;
  /** Whether statements that were started before toman came in may still be on their way to the connection. */
  private hasStragglers: boolean;

  constructor(
    private readonly dataSource: DataSource,
    private readonly runner: QueryRunner,
    /** False where toman came in after the start. */
    private wasSeenOpen: boolean,
  ) {
    this.state = transactionStateOf(dataSource);
    this.hasStragglers = !wasSeenOpen;
    if (!wasSeenOpen) this.doubt();
  }

  doubt(): void {
    this.isInDoubt = this.state.endsOnFailure === true;
  }

  lose(error: Error): void {
    if (!this.isExplained) this.lost = error;
    this.isExplained = true;
  }

  noteCommit(): void {
    this.isCommitted = true;
    this.undo.forget();
  }

  /** Runs a statement in its turn, unless the transaction is lost by then. */
  run<T>(sql: string, values: unknown[] | undefined, send: () => MaybeAsync<T>): MaybeAsync<T> {
    return this.inTurn(() =>
      this.isInDoubt || this.hasStragglers
        ? this.catchUp().then(() => this.attempt(sql, values, send))
        : this.attempt(sql, values, send),
    );
  }

  inTurn<T>(work: () => MaybeAsync<T>): MaybeAsync<T> {
    if (!hearsQueries(this.dataSource)) return this.mutex.run(work);
    const outer = turns.getStore();
    const isNested = outer?.guard === this && !outer.isOver;
    // A subscriber hears of a failure before the guard does.
    if (isNested) this.doubt();
    const turn: Turn = { guard: this, mutex: new Mutex(), isOver: false };
    return (isNested ? outer.mutex : this.mutex).run(async () => {
      try {
        return await turns.run(turn, work);
      } finally {
        turn.isOver = true;
        await turn.mutex.acquire();
      }
    });
  }

  /** Undefined where the connection cannot answer. */
  async isOpen(): Promise<boolean | undefined> {
    try {
      return await this.state.isOpen?.(await this.runner.connect());
    } catch {
      return undefined;
    }
  }

  private async catchUp(): Promise<void> {
    this.hasStragglers = false;
    await settle();
    if (this.isInDoubt) await this.check();
  }

  private attempt<T>(sql: string, values: unknown[] | undefined, send: () => MaybeAsync<T>): MaybeAsync<T> {
    if (this.runner.isReleased && !this.isCommitted && !this.isRolledBack) this.lose(connectionLost(sql, values));
    if (this.lost) throw this.lost;
    try {
      const result = send();
      return result instanceof Promise ? result.catch((error: unknown) => this.fail(error)) : result;
    } catch (error) {
      return this.fail(error);
    }
  }

  private async fail(error: unknown): Promise<never> {
    if (this.runner.isReleased) this.lose(error as Error);
    else if (this.state.endsOnFailure) await this.check(error as Error);
    throw error;
  }

  private async check(failure?: Error): Promise<void> {
    this.isInDoubt = false;
    if (this.isCommitted || this.isRolledBack) return;
    const isOpen = await this.isOpen();
    if (isOpen) this.wasSeenOpen = true;
    else if (isOpen === undefined) this.lose(failure ?? connectionLost());
    else if (!this.wasSeenOpen && !(await this.mayHaveRolledBack())) this.noteCommit();
    else if (failure) this.lose(failure);
    else this.lost ??= endedEarlier();
  }

  private async mayHaveRolledBack(): Promise<boolean> {
    return (await this.state.mayHaveRolledBack?.(await this.runner.connect()).catch(() => true)) ?? true;
  }
}
