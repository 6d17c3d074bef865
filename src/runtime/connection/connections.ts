import { setTimeout as sleep } from "node:timers/promises";
import type { DataSource, EntityManager, QueryRunner } from "typeorm";
import type { Platform } from "../../dialects";
import { describeValue } from "../../errors/describe";
import { TOError } from "../../errors/errors";
import type { CursorSeal } from "../../plan/read/cursor-seal";
import type { MaybeAsync } from "../../support/maybe-async";
import { getOrCreate } from "../../support/objects";
import { explainRelease, lateWrite } from "./failures";
import type { Guard } from "./guard";
import { GuardedRunner } from "./guarded-runner";
import { Lane } from "./lane";
import { Session } from "./session";
import { dataSourceOf, transactionDepth } from "./typeorm-internals";

/** What a manager is tied to. */
export interface Binding {
  /** The query runner of the EntityManager that it was made from. */
  readonly runner: QueryRunner | undefined;
  /** The transaction that it was handed to. */
  readonly lane: Lane | undefined;
  /** Gives the manager of an add-on's current transaction. */
  readonly entityManager: (() => EntityManager | null | undefined) | undefined;
  readonly prepared: boolean;
  readonly batchFinds?: boolean | undefined;
  readonly cursorSeal?: CursorSeal | undefined;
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
    const runner = this.givenRunner(binding, access);
    const lane = this.transactionOf(binding, runner, access) ?? this.standingLane(binding, runner);
    if (!lane) return this.runPooled(binding, access, work);
    const guard = runner && this.guardOf(lane);
    if (lane.connection === undefined || this.isForeign(lane, runner) || !lane.mutex.tryAcquire()) {
      return this.runQueued(lane, runner, () => {
        // Its transaction may have ended, or begun, while the call waited.
        if (runner) this.guardOf(lane);
        return work(this.sessionOn(lane, binding, access, guard));
      });
    }
    let result: MaybeAsync<T> | undefined;
    try {
      result = work(this.sessionOn(lane, binding, access, guard));
      return result instanceof Promise ? result.finally(() => lane.mutex.release()) : result;
    } finally {
      if (!(result instanceof Promise)) lane.mutex.release();
    }
  }

  runnerOf(binding: Binding): QueryRunner | undefined {
    const runner = this.givenRunner(binding, "read");
    return this.transactionOf(binding, runner, "read")?.runner ?? runner;
  }

  /** The runner that the manager is tied to, or else that of an add-on's current transaction. */
  private givenRunner(binding: Binding, access: Access): QueryRunner | undefined {
    const tied = binding.runner ?? binding.lane?.runner;
    if (tied) return tied;
    const runner = this.addOnRunner(binding);
    // Work that outlives an add-on's transaction may read, or begin one of its own.
    return runner?.isReleased && !runner.isTransactionActive && access !== "write" ? undefined : runner;
  }

  /** typeorm-transactional makes `dataSource.manager` give the manager of its current transaction. */
  private addOnRunner({ entityManager }: Binding): QueryRunner | undefined {
    const { dataSource } = this;
    const manager = entityManager?.();
    if (manager === undefined || manager === null) return dataSource.manager.queryRunner;
    // A NestJS proxy may stand for either, so they are compared by their driver.
    if ("entityMetadatas" in Object(manager) || dataSourceOf(manager)?.driver !== dataSource.driver) {
      throw new TOError(
        `The entityManager option must give an EntityManager of this manager's DataSource, or undefined, not ${describeValue(manager)}.`,
      );
    }
    return manager.queryRunner ?? dataSource.manager.queryRunner;
  }

  /** The open transaction of toman's that a call made now would join. */
  private transactionOf({ lane: bound }: Binding, runner: QueryRunner | undefined, access: Access): Lane | undefined {
    if (bound && bound.state !== "open") {
      throw new TOError("This manager's transaction has ended. Await all of a transaction's work inside its callback.");
    }
    for (let lane = Lane.current(); lane; lane = lane.outer) {
      if (lane.dataSource !== this.dataSource || (runner && lane.runner !== runner)) continue;
      if (lane.state === "open" && (runner || !this.isSuspended(lane))) return lane;
      if (lane.state === "rolledBack" && access === "write") throw lateWrite();
    }
    return bound;
  }

  /** Whether an add-on has stepped out of the transaction that the lane is part of. */
  private isSuspended({ addOn, runner }: Lane): boolean {
    return addOn !== undefined && !this.platform.hasOneConnection && addOn() !== runner;
  }

  private standingLane(binding: Binding, runner: QueryRunner | undefined): Lane | undefined {
    const { dataSource } = this;
    if (this.platform.hasOneConnection)
      return (this.onlyLane ??= new Lane(dataSource, dataSource.createQueryRunner(), undefined));
    if (!runner) return undefined;
    const lane = getOrCreate(this.lanesByRunner, runner, () => new Lane(dataSource, runner, undefined));
    if (!binding.runner) lane.addOn ??= () => this.addOnRunner(binding);
    return lane;
  }

  /** From toman's first call in a transaction that someone else began, that one is guarded too. */
  private guardOf(lane: Lane): Guard | undefined {
    const { runner } = lane;
    const guarded = GuardedRunner.of(runner);
    if (guarded || transactionDepth(runner) === 0) return guarded?.guard;
    return new GuardedRunner(this.dataSource, runner, lane).guard;
  }

  /** Whether the only connection is in a transaction that this call is no part of. */
  private isForeign(lane: Lane, given: QueryRunner | undefined): boolean {
    return lane === this.onlyLane && lane.runner.isTransactionActive && !given;
  }

  private sessionOn(lane: Lane, { prepared }: Binding, access: Access, guard: Guard | undefined): Session {
    if (guard?.isRolledBack && access !== "read") throw lateWrite();
    return new Session(this.dataSource, this.platform.driver, lane.runner, lane.connection, prepared, lane);
  }

  private async runQueued<T>(lane: Lane, given: QueryRunner | undefined, start: () => MaybeAsync<T>): Promise<T> {
    await lane.mutex.acquire();
    // With the lane in hand, an open transaction is one that TypeORM began. Its own calls need the lane meanwhile.
    for (let deadline: number | undefined; this.isForeign(lane, given); await lane.mutex.acquire()) {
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
      return await start();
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
    } catch (error) {
      throw explainRelease(runner, error);
    } finally {
      // The connection is back in its pool at once, and nothing depends on the promise.
      runner.release().catch(ignore);
    }
  }
}
