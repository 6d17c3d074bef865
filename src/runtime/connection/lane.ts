import { AsyncLocalStorage } from "node:async_hooks";
import type { DataSource, QueryRunner } from "typeorm";
import { Mutex } from "./mutex";

const ambient = new AsyncLocalStorage<Lane>();

/**
 * A connection that several calls share, one at a time: a transaction, a savepoint, a caller's query
 * runner, or SQLite's only connection. A nested transaction holds its parent's lane until it ends.
 */
export class Lane {
  readonly mutex = new Mutex();
  state: "open" | "committed" | "rolledBack" = "open";
  /** The outermost transaction of toman's that this is part of. */
  readonly top: Lane | undefined;
  /** Set on `top`: the error over which the database rolled everything back by itself. */
  lost: Error | undefined;
  /** What to restore in memory after a rollback, in order of doing. */
  undo: (() => void)[] = [];
  /** The lane that was ambient when this one was entered, which may be another DataSource's. */
  outer: Lane | undefined;

  constructor(
    readonly dataSource: DataSource,
    readonly runner: QueryRunner,
    public connection: unknown,
    transaction?: { readonly within: Lane | undefined },
  ) {
    this.top = transaction && (transaction.within?.top ?? this);
  }

  static current(): Lane | undefined {
    return ambient.getStore();
  }

  /** Calls that `work` makes, however deep, find this lane. */
  enter<T>(work: () => T): T {
    let outer = Lane.current();
    while (outer && outer.state !== "open") outer = outer.outer;
    this.outer = outer;
    return ambient.run(this, work);
  }
}
