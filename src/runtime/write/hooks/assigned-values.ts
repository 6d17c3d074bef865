import { isDeepStrictEqual } from "node:util";
import { SqlWriter, type Planning } from "../../../plan/sql/sql-writer";
import { eventOf, type ColumnValue } from "../../../plan/write/row-change";
import type { Target } from "../../../plan/write/target-plan";
import { sameColumn, type Column, type Entity } from "../../../resolve/model/entity-model";
import { hasSubscriber, type WriteEvent } from "../../../resolve/model/listeners";
import type { Expr } from "../../../resolve/model/query-tree";
import { setColumn, sharedLast, valueIn } from "../../../values/entity-columns";
import { broadcast } from "../../connection/typeorm-internals";
import type { Located } from "../locate";
import type { Insert, Write } from "../write";
import type { WriteRun } from "../write-run";
import { entityValueOf, hookedValues, mergeInserted, type ChangeHearing, type InsertHearing } from "./hearing";

// Without `listeners: true`, subscribers hear a write as they hear a QueryBuilder's: they see the assigned values alone.

export async function hearValuesChange(
  run: WriteRun,
  { write }: Located,
  target: Target,
): Promise<ChangeHearing | undefined> {
  const { change, assignments } = target;
  const { entity } = change.source;
  const { runner } = run.session;
  const event = eventOf(change);
  if (!hasSubscriber(entity, event)) return undefined;
  if (event !== "Update") {
    await broadcast(runner, `Before${event}`, entity, undefined);
    return { after: () => broadcast(runner, `After${event}`, entity, undefined) };
  }
  const { heard, altered, values, set } = await announce(run, write, entity, event, assignments);
  const writable = (column: Column): boolean => column.isUpdate && !column.isVersion;
  const kept = change.set.filter(
    ({ column }) => !altered.some((other) => writable(other) && sameColumn(other, column)),
  );
  return {
    set: altered.length > 0 ? [...kept, ...set.filter(({ column }) => writable(column))] : undefined,
    values,
    after: () => broadcast(runner, "AfterUpdate", entity, heard),
  };
}

export async function hearValuesInsert(run: WriteRun, write: Insert): Promise<InsertHearing> {
  const { entity } = write.writes;
  const { given } = write.plan;
  const { heard, altered, values, set } = await announce(run, write, entity, "Insert", given);
  return {
    set: [...given.filter(({ column }) => !altered.some((other) => sameColumn(other, column))), ...set],
    values,
    async after(stored, row) {
      mergeInserted(entity, heard, stored, row);
      await broadcast(run.session.runner, "AfterInsert", entity, heard, entity.getEntityIdMap(heard));
      return undefined;
    },
  };
}

interface Announced {
  readonly heard: object;
  /** The columns whose values a subscriber changed, with those values and their assignments. */
  readonly altered: readonly Column[];
  readonly values: readonly unknown[];
  readonly set: readonly ColumnValue[];
}

async function announce(
  run: WriteRun,
  write: Write,
  entity: Entity,
  event: WriteEvent,
  given: readonly ColumnValue[],
): Promise<Announced> {
  const { planning } = run;
  const heard = {};
  for (const entry of sharedLast(given)) {
    const known = entityValueOf(entry, write, planning);
    // A QueryBuilder's subscribers see an SQL expression as a function.
    setColumn(heard, entry.column, known === undefined ? () => outlineOf(planning, entry.value) : known);
  }
  const before = entity.columns.map((column) => valueIn(heard, column));
  await broadcast(run.session.runner, `Before${event}`, entity, heard);
  const altered = entity.columns.filter((column, i) => {
    const now = valueIn(heard, column);
    if (!Object.is(before[i], now)) return true;
    // An array or an object may have been changed in place, where it is a copy of the TO's.
    const own = typeof now === "object" && given.find((entry) => sameColumn(entry.column, column));
    return (
      own &&
      own.value.op === "parameter" &&
      !own.value.parameter.supply &&
      !isDeepStrictEqual(now, entityValueOf(own, write, planning))
    );
  });
  const values = altered.map((column) => valueIn(heard, column));
  return { heard, altered, values, set: hookedValues(write, altered, values) };
}

function outlineOf(planning: Planning, value: Expr): string {
  const writer = new SqlWriter(planning);
  return writer.statement(writer.write(value)).outline;
}
