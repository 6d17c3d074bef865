import type { DataSource, QueryRunner } from "typeorm";
import { settled, type MaybeAsync } from "../../support/maybe-async";
import { endedEarlier, lateWrite } from "./failures";
import { Guard } from "./guard";
import { Lane } from "./lane";
import { transactionDepth } from "./typeorm-internals";

type Methods = Pick<QueryRunner, "query" | "stream" | "commitTransaction" | "rollbackTransaction">;
type Query = (sql: string, values?: unknown[], isStructured?: boolean) => Promise<unknown>;

const SAVEPOINT = /^\s*(ROLLBACK\s+TO\s+(?:SAVEPOINT\s+)?|SAVEPOINT\s+)([^\s;]+)[\s;]*$/i;
const END = /^\s*(COMMIT|ROLLBACK)(?:\s+(?:WORK|TRANSACTION))?[\s;]*$/i;
const SELECT = /^\s*SELECT\b/i;

const byRunner = new WeakMap<QueryRunner, GuardedRunner>();

/**
 * Leads a query runner's statements through a guard until its transaction ends. TypeORM has no hook that can hold a
 * statement back and also see its outcome, so the methods of this one runner are replaced for that long.
 */
export class GuardedRunner {
  readonly guard: Guard;
  /** The runner's methods as they were. */
  readonly plain: Methods;
  /** While toman's own transaction is at work, a statement that ends it is a fault. */
  isHeld = false;
  /** A quicker way than the runner's own. */
  sendCommit: (() => Promise<unknown>) | undefined;
  private readonly replacements: Methods;
  private isOver = false;

  /** `joinedOn` is the lane of toman's calls in a transaction that someone else began. */
  constructor(
    dataSource: DataSource,
    private readonly runner: QueryRunner,
    private readonly joinedOn: Lane | undefined,
  ) {
    this.guard = new Guard(dataSource, runner, joinedOn === undefined);
    const { query, stream, commitTransaction, rollbackTransaction } = runner as Methods;
    this.plain = { query, stream, commitTransaction, rollbackTransaction };
    this.replacements = {
      query: ((sql, values, isStructured) =>
        settled(() => this.query(sql, values, isStructured))) satisfies Query as Methods["query"],
      stream: async (...args) => {
        await this.guard.run(args[0], undefined, () => undefined);
        return stream.apply(runner, args).finally(() => this.guard.doubt());
      },
      commitTransaction: () => this.finish("commitTransaction"),
      rollbackTransaction: () => this.finish("rollbackTransaction"),
    };
    Object.assign(runner, this.replacements);
    byRunner.set(runner, this);
  }

  static of(runner: QueryRunner): GuardedRunner | undefined {
    return byRunner.get(runner);
  }

  close(): void {
    if (this.isOver) return;
    this.isOver = true;
    byRunner.delete(this.runner);
    for (const name of Object.keys(this.plain) as (keyof Methods)[])
      if (this.runner[name] === this.replacements[name]) Object.assign(this.runner, { [name]: this.plain[name] });
  }

  /** Calls that were made in time finish first. TypeORM would take a savepoint of theirs for the level to end. */
  private async finish(method: "commitTransaction" | "rollbackTransaction"): Promise<void> {
    const { runner } = this;
    if (this.isOver) return this.plain[method].call(runner);
    const lane = Lane.openOn(runner) ?? (this.isHeld ? undefined : this.joinedOn);
    if (lane?.state === "open") await lane.mutex.run(() => undefined);
    if (method === "rollbackTransaction" && transactionDepth(runner) === 1) this.guard.isRolledBack = true;
    try {
      await this.plain[method].call(runner);
    } finally {
      if (transactionDepth(runner) === 0 && !this.isHeld) this.close();
    }
  }

  private query(sql: string, values?: unknown[], isStructured?: boolean): MaybeAsync<unknown> {
    const { guard, runner } = this;
    const send = (): Promise<unknown> => (this.plain.query as Query).call(runner, sql, values, isStructured);
    if (this.isOver) return send();
    if (sql === "COMMIT" && this.sendCommit && !this.isHeld) return this.commit(sql, this.sendCommit);
    const end = END.exec(sql)?.[1]!.toUpperCase();
    if (end) return end === "COMMIT" ? this.commit(sql, send) : guard.inTurn(() => this.rollBack(send));
    const [, verb, savepoint] = SAVEPOINT.exec(sql) ?? [];
    if (savepoint && /^R/i.test(verb!)) return guard.inTurn(() => this.rollBackTo(savepoint, send));

    const lane = Lane.current();
    return guard.run(sql, values, async () => {
      const isLate = (this.isOver && guard.isRolledBack) || lane?.undoneIn === guard;
      if (isLate && !SELECT.test(sql)) throw lateWrite();
      const result = await send();
      if (savepoint) guard.undo.mark(savepoint);
      if (guard.state.hasCommitted?.(isStructured ? (result as { raw: unknown }).raw : result)) guard.noteCommit();
      return result;
    });
  }

  private commit(sql: string, send: () => Promise<unknown>): MaybeAsync<unknown> {
    const { guard, runner } = this;
    return guard.run(sql, undefined, async () => {
      // This fails where a caught error has left PostgreSQL unable to commit. The commit itself would not say so.
      if (guard.state.mayBeAborted?.(await runner.connect()))
        await (this.plain.query as Query).call(runner, "SELECT 1");
      const result = await send();
      guard.noteCommit();
      if (!this.isHeld) this.close();
      return result;
    });
  }

  private async rollBack(send: () => Promise<unknown>): Promise<unknown> {
    const { guard } = this;
    guard.undo.undoFrom(0);
    // SQLite refuses where it has rolled back already, and TypeORM would then count the transaction for good.
    const result = await send().catch(async (error: unknown) => {
      if ((await guard.isOpen()) !== false) throw error;
    });
    guard.isRolledBack = true;
    if (this.isHeld) guard.lose(endedEarlier());
    else this.close();
    return result;
  }

  private async rollBackTo(savepoint: string, send: () => Promise<unknown>): Promise<unknown> {
    const { guard } = this;
    // The savepoint went with the transaction, but TypeORM must count it off to reach the outermost level.
    const result = guard.lost ? undefined : await send();
    guard.undo.undoSince(savepoint);
    return result;
  }
}
