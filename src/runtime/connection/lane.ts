import { AsyncLocalStorage } from "node:async_hooks";
import type { DataSource, QueryRunner } from "typeorm";
import type { Guard } from "./guard";
import { Mutex } from "./mutex";
import type { Session } from "./session";

const ambient = new AsyncLocalStorage<Lane>();

/**
 * A connection that several calls share, one at a time: a transaction, a savepoint, a caller's query
 * runner, or SQLite's only connection. A nested transaction holds its parent's lane until it ends.
 */
export class Lane {
  readonly mutex = new Mutex();
  state: "open" | "committed" | "rolledBack" = "open";
  /** The guard of the transaction in which this lane's work has been rolled back. */
  undoneIn: Guard | undefined;
  /** Gives the runner of an add-on's current transaction, where this lane is part of one. */
  addOn: (() => QueryRunner | undefined) | undefined;
  /** The lane that was ambient when this one was entered, which may be another DataSource's. */
  outer: Lane | undefined;

  constructor(
    readonly dataSource: DataSource,
    readonly runner: QueryRunner,
    public connection: unknown,
  ) {}

  static current(): Lane | undefined {
    return ambient.getStore();
  }

  /** The innermost lane on the runner that the current async context is in. */
  static openOn(runner: QueryRunner): Lane | undefined {
    let lane = Lane.current();
    while (lane && (lane.runner !== runner || lane.state !== "open")) lane = lane.outer;
    return lane;
  }

  /** A lane for work that runs while a session holds the connection. */
  static within({ dataSource, runner, connection, lane: parent }: Session): Lane {
    const lane = new Lane(dataSource, runner, connection);
    if (parent?.addOn?.() === runner) lane.addOn = parent.addOn;
    return lane;
  }

  /** Calls that `work` makes, however deep, find this lane. */
  enter<T>(work: () => T): T {
    let outer = Lane.current();
    while (outer && outer.state !== "open") outer = outer.outer;
    this.outer = outer;
    return ambient.run(this, work);
  }
}
