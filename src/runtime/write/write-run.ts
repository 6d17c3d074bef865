import type { Row } from "../../dialects/drivers/driver";
import { escapeTable } from "../../dialects/identifiers";
import { isDeadlock, isViolation } from "../../dialects/violations";
import type { Planning } from "../../plan/sql/sql-writer";
import type { Entity } from "../../resolve/model/entity-model";
import type { MaybeAsync } from "../../support/maybe-async";
import type { Session } from "../connection/session";
import { transact } from "../connection/transaction";
import { BatchMissed } from "./failures";
import type { Write, WriteCall } from "./write";

export const DEADLOCK_TRIES = 10;

/** One attempt at a call's writes. TOs are changed only once it has succeeded. */
export class WriteRun {
  /** Whether rows were written together, so that a failure may be the batch's own. */
  hasBatched = false;
  /** Whether its transaction may have read before it locks a parent, and so would miss what the lock waited for. */
  mayBeStale: boolean;
  /** Whether a row that an insert finds in its way will be updated in this same transaction. */
  updatesDuplicates = false;
  /** The primary keys of the rows that were inserted, in exact form. */
  readonly insertedKeys = new Map<Write, Row>();
  /** The nested TOs that have been met, and the rows whose delete has begun. A graph may hold neither twice. */
  readonly met = new Set<unknown>();
  private readonly effects: [to: object, field: string, value: unknown][] = [];
  private readonly turns = new Set<string>();

  constructor(
    readonly call: WriteCall,
    readonly session: Session,
    /** Whether each TO is written by itself. */
    readonly singly: boolean,
    /** Whether it may be part of a caller's transaction. */
    readonly isNested = false,
  ) {
    this.mayBeStale = isNested;
  }

  get planning(): Planning {
    return this.call.plans.planning;
  }

  set(to: object, field: string, value: unknown): void {
    this.effects.push([to, field, value]);
  }

  /** Waits until no other transaction has a turn on the entity's table. */
  async takeTurn({ tablePath, primaryColumns }: Entity): Promise<void> {
    const { dialect, driver } = this.planning;
    if (!dialect.writes.takeTurn || this.turns.has(tablePath)) return;
    this.turns.add(tablePath);
    const key = primaryColumns.map(({ databaseName }) => driver.escape(databaseName));
    await this.rawRows(dialect.writes.takeTurn(escapeTable(driver, tablePath), key), []);
  }

  rawRows(sql: string, labels: readonly string[]): MaybeAsync<Row[]> {
    return this.session.rows({ sql, values: [], columns: { labels, integers: [] }, reusable: true });
  }

  finish(): void {
    for (const [to, field, value] of this.effects) setField(this.session, to, field, value);
  }
}

/** Sets a TO's field, and has it put back if the enclosing transaction is rolled back. */
export function setField(session: Session, to: object, field: string, value: unknown): void {
  const fields = to as Record<string, unknown>;
  const before = fields[field];
  fields[field] = value;
  if (!session.owned) session.onRollback(() => (fields[field] = before));
}

/**
 * Runs `work` in a transaction or a savepoint. Where the application's code listens it must hear a write once, so each
 * TO goes by itself. Otherwise rows go together, and a batch that fails is tried again one by one.
 */
export function allOrNothing<T>(call: WriteCall, isHeard: boolean, work: (run: WriteRun) => Promise<T>): MaybeAsync<T> {
  return call.caller.run("write", async (session) => {
    const isNested = !session.owned || session.runner.isTransactionActive;
    for (let singly = isHeard, deadlocks = 0; ;) {
      const run = new WriteRun(call, session, singly, isNested);
      let result: T;
      try {
        result = await transact(session, { joinable: singly }, () => work(run));
      } catch (error) {
        // Links that are made from both of their ends at once lock the two rows in opposite orders.
        if (!isNested && !isHeard && isDeadlock(error) && ++deadlocks < DEADLOCK_TRIES) continue;
        // One statement may break a constraint on its way, where the given order would not.
        if (singly || !run.hasBatched || session.isLost || !(error instanceof BatchMissed || isViolation(error)))
          throw error;
        singly = true;
        continue;
      }
      run.finish();
      return result;
    }
  });
}
