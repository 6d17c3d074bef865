import { randomBytes } from "node:crypto";
import { BoundedCache } from "../../support/bounded-cache";
import { STATEMENTS_PER_CONNECTION } from "./driver";

// Several copies of toman may share a connection, and several processes a pooled server connection.
const PREFIX = `toman_${randomBytes(4).toString("hex")}_`;
let namesGiven = 0;

export function newName(): string {
  return PREFIX + namesGiven++;
}

/** The server plans a statement for its values this often. After that it may settle on one plan for all values. */
const CUSTOM_PLANS = 5;
/** From here on, a plan that suits the values is worth more than the time to make it. */
const SLOW_MS = 1;
/** So planning costs about as much as the slow run that called for it. */
const WARY_RUNS_PER_MS = 5;
/** A plan that suits all values may still be one for a table that a long transaction has since filled. */
const RUNS_OF_OLD_PLAN = 200;

export class NamedStatement {
  name = newName();
  /** How often it has been sent under this name. */
  runs = 0;
  /** For so many more runs it is kept from a generic plan. */
  waryFor = 0;

  noteTime(milliseconds: number, dependsOnValues: boolean): void {
    if (milliseconds <= SLOW_MS) return;
    if (dependsOnValues) this.waryFor = Math.max(this.waryFor, milliseconds * WARY_RUNS_PER_MS);
    else if (this.runs >= RUNS_OF_OLD_PLAN) this.waryFor = 1;
  }
}

/** The named statements of one connection. */
export class NamedStatements {
  /** The names that the server has yet to forget. */
  readonly dropped: string[] = [];
  private readonly kept = new BoundedCache<NamedStatement>(STATEMENTS_PER_CONNECTION, ({ name }) =>
    this.dropped.push(name),
  );

  /** Counts a run of the statement. A new name is the one way to a custom plan that changes no setting. */
  use(sql: string): NamedStatement {
    const statement = this.kept.get(sql) ?? this.kept.set(sql, new NamedStatement());
    if (statement.waryFor > 0) {
      statement.waryFor--;
      if (statement.runs >= CUSTOM_PLANS) {
        this.dropped.push(statement.name);
        statement.name = newName();
        statement.runs = 0;
      }
    }
    statement.runs++;
    return statement;
  }

  forget(sql: string): void {
    this.kept.delete(sql);
  }
}
