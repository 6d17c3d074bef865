import type { Row } from "../../dialects/drivers/driver";
import { isSet } from "../../plan/sql/selection";
import { ROW_BAG } from "../../resolve/model/resolution";
import { tokenOf } from "../../support/tokens";
import type { Session } from "../connection/session";
import { BatchMissed, conflict, notFound, notUnique } from "./failures";
import { selectEach } from "./repeat";
import { checkGuards } from "./scope-checks";
import { withBag, type Change, type Subject } from "./write";
import type { WriteRun } from "./write-run";

/** A write, with the row that the locator found and locked for it. That row is in its row bag. */
export interface Located extends Subject {
  readonly write: Change;
  readonly row: Row;
}

export function keyAt(row: Row, positions: readonly number[]): Row {
  return positions.map((position) => row[position]);
}

/** Finds the one current row of each write, or says why there is none. All writes are of one plan. */
export async function locate(run: WriteRun, writes: readonly Change[]): Promise<Located[]> {
  const { locator, targets } = writes[0]!.plan;
  const found = await selectEach(run, locator, writes);
  const located = writes.map((write, i) => {
    const row = checkedRow(write, found[i]!);
    return { ...withBag(write, ROW_BAG, row), write, row };
  });
  // Keys that differ here may be equal to the database.
  if (new Set(located.map(({ row }) => tokenOf(keyAt(row, targets[0].key)))).size < writes.length)
    throw new BatchMissed();
  return located;
}

function checkedRow(write: Change, rows: readonly Row[]): Row {
  const { targets, isCurrent } = write.plan;
  const [row] = rows;
  if (!row) throw notFound(write);
  const keysOf = (other: Row): unknown => tokenOf(targets.flatMap(({ key }) => keyAt(other, key)));
  if (rows.length > 1 && new Set(rows.map(keysOf)).size > 1) throw notUnique(write);
  if (isCurrent !== undefined && !isSet(row, isCurrent)) throw conflict(write, targets[0]);
  for (const { key, guards } of targets) if (!keyAt(row, key).includes(null)) checkGuards(write, guards, row);
  return row;
}

/** Says why a write of one statement did not match exactly one row. */
export async function explainMiss(session: Session, write: Change, matched: number): Promise<never> {
  const { plan, args } = write;
  if (matched > 1) throw notUnique(write);
  const [root] = plan.targets;
  if (!root.version && root.guards.length === 0) throw notFound(write);
  checkedRow(write, await session.rows(plan.locator.one.bind(args)));
  throw root.version ? conflict(write, root) : notFound(write);
}
