import { QueryFailedError, QueryRunnerAlreadyReleasedError, type DataSource, type QueryRunner } from "typeorm";
import type { BoundSql, Driver, Link, Outcome, Row, Sink, Surrounding } from "../../dialects/drivers/driver";
import { transactionStateOf } from "../../dialects/drivers/transaction-state";
import { settled, type MaybeAsync } from "../../support/maybe-async";
import { connectionLost } from "./failures";
import { GuardedRunner } from "./guarded-runner";
import type { Lane } from "./lane";
import { broadcast, hearsQueries } from "./typeorm-internals";

/** One call's hold on a connection. Logger, slow-query log, query subscribers and errors are as on TypeORM's own path. */
export class Session implements Link {
  constructor(
    readonly dataSource: DataSource,
    readonly driver: Driver,
    readonly runner: QueryRunner,
    readonly connection: unknown,
    readonly prepared: boolean,
    /** Absent where the connection was taken from the pool for this call. */
    readonly lane: Lane | undefined,
  ) {}

  get owned(): boolean {
    return this.lane === undefined;
  }

  /** Whether the database has ended the transaction that this call is part of. */
  get isLost(): boolean {
    return GuardedRunner.of(this.runner)?.guard.lost !== undefined;
  }

  /** Has something in memory put back if the enclosing transaction is rolled back, whoever began it. */
  onRollback(restore: () => void): void {
    const guard = GuardedRunner.of(this.runner)?.guard;
    if (guard && !guard.isCommitted) guard.undo.add(restore);
  }

  rows(bound: BoundSql): MaybeAsync<Row[]> {
    return this.run(bound) as MaybeAsync<Row[]>;
  }

  /** Gives the number of rows that matched. */
  change(bound: BoundSql): MaybeAsync<number> {
    return this.run(bound) as MaybeAsync<number>;
  }

  /** Sends a statement as text, and past the guard of its transaction. */
  command(sql: string): Promise<unknown> {
    const { dataSource, driver, runner, connection, lane } = this;
    const plain = new Session(dataSource, driver, runner, connection, false, lane);
    return settled(() => plain.runNow({ sql, values: [], columns: undefined, reusable: false }, undefined));
  }

  async stream(bound: BoundSql, sink: Sink): Promise<void> {
    await this.run(bound, sink);
  }

  private run(bound: BoundSql, sink?: Sink): MaybeAsync<Outcome> {
    if (bound.around) return this.runSurrounded(bound, bound.around, sink);
    const guarded = this.driver.usesTypeorm ? undefined : GuardedRunner.of(this.runner);
    return guarded
      ? guarded.guard.run(bound.sql, bound.values, () => this.runNow(bound, sink))
      : this.runNow(bound, sink);
  }

  private async runSurrounded(bound: BoundSql, around: readonly Surrounding[], sink?: Sink): Promise<Outcome> {
    try {
      for (const { before } of around) await this.run(before);
      return await this.run({ ...bound, around: undefined }, sink);
    } finally {
      // These only free memory, and fail only where the connection or its transaction is gone.
      for (const { after } of around) await (async () => this.run(after))().catch(() => undefined);
    }
  }

  private runNow(bound: BoundSql, sink: Sink | undefined): MaybeAsync<Outcome> {
    const { dataSource, runner } = this;
    if (runner.isReleased) {
      const isLost = this.owned || transactionStateOf(dataSource).isBroken?.(this.connection);
      throw isLost ? connectionLost(bound.sql, bound.values) : new QueryRunnerAlreadyReleasedError();
    }
    if (this.driver.usesTypeorm) return this.send(bound, sink);
    dataSource.logger.logQuery(bound.sql, bound.values, runner);
    if (dataSource.options.maxQueryExecutionTime || hearsQueries(dataSource)) return this.runWatched(bound, sink);
    try {
      const outcome = this.send(bound, sink);
      return outcome instanceof Promise
        ? outcome.catch((error) => Promise.reject(this.failure(bound, error)))
        : outcome;
    } catch (error) {
      throw this.failure(bound, error);
    }
  }

  private send(bound: BoundSql, sink: Sink | undefined): MaybeAsync<Outcome> {
    return sink
      ? Promise.resolve(this.driver.stream(this, bound, sink)).then(() => [])
      : this.driver.execute(this, bound);
  }

  private async runWatched(bound: BoundSql, sink: Sink | undefined): Promise<Outcome> {
    const { dataSource, runner } = this;
    const { sql, values, columns } = bound;
    if (dataSource.subscribers.length > 0) await broadcast(runner, "BeforeQuery", sql, values);
    const start = performance.now();
    const noteIfSlow = (): number => {
      const time = performance.now() - start;
      const limit = dataSource.options.maxQueryExecutionTime;
      // A stream's time is mostly its reader's.
      if (limit && time > limit && !sink) dataSource.logger.logQuerySlow(time, sql, values, runner);
      return time;
    };
    let outcome: Outcome;
    try {
      outcome = await this.send(bound, sink);
    } catch (error) {
      if (this.driver.logsSlowFailures) noteIfSlow();
      const failure = this.failure(bound, error);
      await broadcast(runner, "AfterQuery", sql, values, false, undefined, undefined, error);
      throw failure;
    }
    const time = noteIfSlow();
    if (dataSource.subscribers.some((subscriber) => "afterQuery" in subscriber)) {
      const named =
        typeof outcome === "number"
          ? outcome
          : outcome.map((row) => Object.fromEntries(columns!.labels.map((label, i) => [label, row[i]])));
      await broadcast(runner, "AfterQuery", sql, values, true, time, this.driver.rawResults(named, bound), undefined);
    }
    return outcome;
  }

  private failure({ sql, values }: BoundSql, error: unknown): QueryFailedError {
    this.dataSource.logger.logQueryError(error as Error, sql, values, this.runner);
    return new QueryFailedError(sql, values, error as Error);
  }
}
