import { setTimeout as sleep } from "node:timers/promises";
import type { DataSource, EntityManager, QueryRunner } from "typeorm";
import type { Platform } from "../../dialects";
import { TOError } from "../../errors/errors";
import type { MaybeAsync } from "../../support/maybe-async";
import { getOrCreate } from "../../support/objects";
import { Lane } from "./lane";
import { Session } from "./session";

/** What a manager is tied to. */
export interface Binding {
  /** The query runner of the EntityManager that it was made from. */
  readonly runner: QueryRunner | undefined;
  /** The transaction that it was handed to. */
  readonly lane: Lane | undefined;
  /** Gives the manager of an add-on's current transaction. */
  readonly entityManager: (() => EntityManager | null | undefined) | undefined;
  readonly prepared: boolean;
}

export type Access = "read" | "write" | "begin";
export type Work<T> = (session: Session) => MaybeAsync<T>;

const DEFAULT_WAIT_MS = 5_000;
const POLL_MS = 2;
const ignore = (): void => undefined;

/** Gives each call of one DataSource its connection, for as long as the call lasts. */
export class Connections {
  private readonly lanesByRunner = new WeakMap<QueryRunner, Lane>();
  private onlyLane: Lane | undefined;

  constructor(
    private readonly dataSource: DataSource,
    private readonly platform: Platform,
  ) {}

  /** May throw at once. */
  run<T>(binding: Binding, access: Access, work: Work<T>): MaybeAsync<T> {
    const lane = this.transactionOf(binding, access) ?? this.standingLane(binding);
    if (!lane) return this.runPooled(binding, access, work);
    if (lane.connection === undefined || this.isForeign(lane, binding) || !lane.mutex.tryAcquire())
      return this.runQueued(lane, binding, work);
    let result: MaybeAsync<T> | undefined;
    try {
      result = work(this.sessionOn(lane, binding));
      return result instanceof Promise ? result.finally(() => lane.mutex.release()) : result;
    } finally {
      if (!(result instanceof Promise)) lane.mutex.release();
    }
  }

  runnerOf(binding: Binding): QueryRunner | undefined {
    return this.transactionOf(binding, "read")?.runner ?? binding.runner;
  }

  /** The open transaction that a call made now would join. */
  transactionOf({ lane: bound, runner = bound?.runner }: Binding, access: Access): Lane | undefined {
    if (bound && bound.state !== "open") {
      throw new TOError("This manager's transaction has ended. Await all of a transaction's work inside its callback.");
    }
    for (let lane = Lane.current(); lane; lane = lane.outer) {
      if (lane.dataSource !== this.dataSource || (runner && lane.runner !== runner)) continue;
      if (lane.state === "open") return lane;
      if (lane.state === "rolledBack" && access === "write") {
        throw new TOError(
          "This write belongs to a transaction that was rolled back. Await all of a transaction's work inside its callback, or give later work a transaction of its own.",
        );
      }
    }
    return bound;
  }

  private standingLane({ runner }: Binding): Lane | undefined {
    const { dataSource } = this;
    if (this.platform.hasOneConnection)
      return (this.onlyLane ??= new Lane(dataSource, dataSource.createQueryRunner(), undefined));
    return runner && getOrCreate(this.lanesByRunner, runner, () => new Lane(dataSource, runner, undefined));
  }

  /** Whether the only connection is in a transaction that this call is no part of. */
  private isForeign(lane: Lane, binding: Binding): boolean {
    return lane === this.onlyLane && lane.runner.isTransactionActive && !binding.runner;
  }

  private sessionOn(lane: Lane, { prepared }: Binding): Session {
    if (lane.top?.lost) throw lane.top.lost;
    return new Session(this.dataSource, this.platform.driver, lane.runner, lane.connection, prepared, lane);
  }

  private async runQueued<T>(lane: Lane, binding: Binding, work: Work<T>): Promise<T> {
    await lane.mutex.acquire();
    // With the lane in hand, an open transaction is one that TypeORM began. Its own calls need the lane meanwhile.
    for (let deadline: number | undefined; this.isForeign(lane, binding); await lane.mutex.acquire()) {
      lane.mutex.release();
      deadline ??= Date.now() + ((this.dataSource.options as { timeout?: number }).timeout ?? DEFAULT_WAIT_MS);
      if (Date.now() > deadline) {
        throw new TOError(
          "SQLite's one connection is still in a transaction that TypeORM began. Inside it, use new TOManager(entityManager); or begin it with toMan.transaction.",
        );
      }
      await sleep(POLL_MS);
    }
    try {
      lane.connection ??= (await lane.runner.connect()) as unknown;
      return await work(this.sessionOn(lane, binding));
    } finally {
      lane.mutex.release();
    }
  }

  private async runPooled<T>({ prepared }: Binding, access: Access, work: Work<T>): Promise<T> {
    const { dataSource } = this;
    const runner = dataSource.createQueryRunner(
      access === "read" ? dataSource.defaultReplicationModeForReads() : "master",
    );
    try {
      return await work(
        new Session(dataSource, this.platform.driver, runner, await runner.connect(), prepared, undefined),
      );
    } finally {
      // The connection is back in its pool at once, and nothing depends on the promise.
      runner.release().catch(ignore);
    }
  }
}
