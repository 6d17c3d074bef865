import { isUniqueViolation } from "../../dialects/drivers/driver";
import { describeValue } from "../../errors/describe";
import { TOQueryError, TOValueError } from "../../errors/errors";
import type { EncodedRow } from "../../plan/sql/row-table";
import { readParameter } from "../../plan/sql/sql-writer";
import type { Batch, Target } from "../../plan/write/write-plan";
import { getOrCreate, type Values } from "../../support/objects";
import type { Caller } from "../connection/caller";
import type { Session } from "../connection/session";
import { transact } from "../connection/transaction";
import { tokenOf } from "../read/loader";
import { hasListeners } from "./subscribers";
import { advanceVersions, isOneStatement, prepareWrite, runDirect, runLocated, type Write } from "./write";

const ROWS_IN_STATEMENT = 5_000;
/** Well under MySQL's smallest default packet, even with every character escaped. */
const CHARACTERS_IN_STATEMENT = 500_000;

/** One statement's worth of TOs. With no `batch`, it is one TO that is written by itself. */
interface Group {
  readonly batch: Batch | undefined;
  readonly writes: Write[];
  readonly rows: EncodedRow[];
  characters: number;
}

/** A batch did not change one row for each TO. Writing them one at a time tells why, or succeeds. */
class BatchMissed extends Error {}

export async function writeMany(caller: Caller, tos: Iterable<object>, params: Values | undefined): Promise<void> {
  if (typeof tos !== "object" || tos === null || !(Symbol.iterator in tos))
    throw new TOQueryError(`updateTOs takes an array of TOs, not ${describeValue(tos)}.`);
  const given = [...tos];
  const seen = new Set<object>();
  const grouper = new Grouper();
  given.forEach((to, i) => {
    // The same instance again would only conflict with its own version.
    if (seen.size < seen.add(to).size) atIndex(i, () => grouper.add(prepareWrite(caller, "update", to, params)));
  });
  const { writes } = grouper;
  if (writes.length === 0) return;
  const joinable = [...new Set(writes.map(({ plan }) => plan))].some((plan) => hasListeners(caller.dataSource, plan));
  // A batch may be tried twice, and a subscriber must hear a write once.
  const groups = joinable ? writes.map(alone) : grouper.groups;

  await caller.run("write", async (session) => {
    const attempt = (order: readonly Group[]): Promise<Map<Write, readonly Target[]>> =>
      transact(session, { joinable }, () => runGroups(session, order));
    const changed = await attempt(groups).catch((error: unknown) => {
      // One statement may break a unique constraint on its way, where the given order would not.
      const isBatchFault = error instanceof BatchMissed || (isUniqueViolation(error) && groups.length < writes.length);
      if (!isBatchFault || session.isLost) throw error;
      return attempt(writes.map(alone));
    });
    for (const write of writes) advanceVersions(session, write, changed.get(write) ?? write.plan.targets);
  });
}

function atIndex(index: number, step: () => void): void {
  try {
    step();
  } catch (error) {
    if (!(error instanceof TOValueError)) throw error;
    throw new TOValueError(
      "The TOs cannot be written:",
      error.issues.map(({ path, message }) => ({ path: `[${index}].${path}`, message })),
    );
  }
}

function alone(write: Write): Group {
  return { batch: undefined, writes: [write], rows: [], characters: 0 };
}

/** Gives the changed rows of the TOs that may not have changed all of theirs. */
async function runGroups(session: Session, groups: readonly Group[]): Promise<Map<Write, readonly Target[]>> {
  const changed = new Map<Write, readonly Target[]>();
  for (const { batch, writes, rows } of groups) {
    const write = writes[0]!;
    if (batch && writes.length > 1) {
      if ((await session.change(batch.statement.bind([undefined, { rows }]))) !== writes.length)
        throw new BatchMissed();
    } else if (isOneStatement(write)) {
      await runDirect(session, write, write.plan.direct!.bind([write.values]));
    } else {
      changed.set(write, await runLocated(session, write));
    }
  }
  return changed;
}

/** Gathers TOs into statements. A TO moves ahead of another only where the two cannot touch the same row. */
class Grouper {
  readonly writes: Write[] = [];
  readonly groups: Group[] = [];
  private readonly open = new Map<Batch, Group>();
  private readonly keysByTable = new Map<string, Set<unknown>>();

  add(write: Write): void {
    this.writes.push(write);
    const { plan, values, planning } = write;
    const batch = isOneStatement(write) ? plan.batch : undefined;
    const row = batch?.parts.map(({ parameter, encode }) => encode(readParameter(parameter, values)));
    if (!batch || !row?.every((value) => planning.dialect.rowTables!.carries(value))) {
      // Binding checks the values, so that a wrong one is reported with its position, before any is written.
      (plan.direct ?? plan.locator).bind([values]);
      this.closeAll();
      this.groups.push(alone(write));
      return;
    }
    const table = plan.targets[0].change.source.entity.tablePath;
    const key = tokenOf(batch.key.map((position) => row[position]));
    if (this.keysByTable.get(table)?.has(key)) this.closeAll();
    getOrCreate(this.keysByTable, table, () => new Set()).add(key);

    let group = this.open.get(batch);
    if (!group) {
      this.open.set(batch, (group = { batch, writes: [], rows: [], characters: 0 }));
      this.groups.push(group);
    }
    group.writes.push(write);
    group.rows.push(row);
    for (const value of row)
      group.characters += typeof value === "string" ? value.length : ArrayBuffer.isView(value) ? value.byteLength : 8;
    if (group.rows.length >= ROWS_IN_STATEMENT || group.characters >= CHARACTERS_IN_STATEMENT) this.open.delete(batch);
  }

  private closeAll(): void {
    this.open.clear();
    this.keysByTable.clear();
  }
}
