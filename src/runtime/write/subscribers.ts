import { isDeepStrictEqual } from "node:util";
import type { DataSource, EntitySubscriberInterface } from "typeorm";
import type { Row } from "../../dialects/drivers/driver";
import { TOValueError } from "../../errors/errors";
import { SqlWriter } from "../../plan/sql/sql-writer";
import { changeStatement, rawSql, type ColumnValue, type RowChange } from "../../plan/write/row-change";
import type { Target, WritePlan } from "../../plan/write/write-plan";
import { sameColumn, type Column } from "../../resolve/model/entity-model";
import type { Expr } from "../../resolve/model/query-tree";
import { OWN_BAG } from "../../resolve/model/resolution";
import { typeOfColumn } from "../../resolve/model/value-type";
import { assignedValue, setColumn } from "../../values/entity-values";
import type { Session } from "../connection/session";
import { broadcast, isHeard } from "../connection/typeorm-internals";
import type { Write } from "./write";

// Entity subscribers hear a write as they hear a QueryBuilder's.

const SUBSCRIBER_BAG = OWN_BAG + 1;

function eventOf({ kind, source }: RowChange): "Update" | "Remove" | "SoftRemove" {
  return kind === "update" ? "Update" : source.entity.deleteDateColumn ? "SoftRemove" : "Remove";
}

function isListenedTo(dataSource: DataSource, { change }: Target): boolean {
  const event = eventOf(change);
  return isHeard(dataSource, change.source.entity, [
    `before${event}`,
    `after${event}`,
  ] satisfies (keyof EntitySubscriberInterface)[]);
}

export function hasListeners(dataSource: DataSource, plan: WritePlan): boolean {
  return dataSource.subscribers.length > 0 && plan.targets.some((target) => isListenedTo(dataSource, target));
}

/** Changes a located row, and gives the number of rows that matched. */
export async function changeWithEvents(session: Session, write: Write, target: Target, located: Row): Promise<number> {
  const { values, planning } = write;
  const { change } = target;
  const { entity } = change.source;
  if (!isListenedTo(planning.dataSource, target)) return session.change(target.statement.bind([values, located]));

  const event = eventOf(change);
  const heard = event === "Update" ? {} : undefined;
  for (const { column, value } of heard ? target.assignments : []) {
    const known = assignedValue(value, column, values, planning);
    // A QueryBuilder's subscribers see an SQL expression as a function.
    setColumn(heard!, column, known === undefined ? () => outlineOf(write, value) : known);
  }
  const read = (): unknown[] => entity.columns.map((column): unknown => heard && column.getEntityValue(heard));
  const before = read();
  await broadcast(session.runner, `Before${event}`, entity, heard);
  const after = read();
  // An array or an object may have been changed in place, where it is a copy of the TO's.
  const isMutated = (column: Column, now: unknown): boolean =>
    typeof now === "object" &&
    target.assignments.some(
      (own) =>
        sameColumn(own.column, column) && !isDeepStrictEqual(now, assignedValue(own.value, column, values, planning)),
    );

  // What a subscriber has changed in the values is written.
  const altered = entity.columns.filter(
    (column, i) =>
      column.isUpdate && !column.isVersion && (!Object.is(before[i], after[i]) || isMutated(column, after[i])),
  );
  const set = [
    ...change.set.filter(({ column }) => !altered.some((other) => sameColumn(other, column))),
    ...altered.flatMap((column) => alteredValue(column, entity.columns.indexOf(column), after)),
  ];
  const statement =
    altered.length > 0 ? changeStatement(new SqlWriter(planning), { ...change, set }) : target.statement;
  const matched = await session.change(statement.bind([values, located, after]));
  if (matched === 1) await broadcast(session.runner, `After${event}`, entity, heard);
  return matched;
}

function outlineOf({ planning }: Write, value: Expr): string {
  const writer = new SqlWriter(planning);
  return writer.statement(writer.write(value)).outline;
}

function alteredValue(column: Column, position: number, values: readonly unknown[]): ColumnValue[] {
  const value = values[position];
  if (value === undefined) return [];
  if (typeof value === "function") return [{ column, value: rawSql((value as () => string)(), column) }];
  const type = typeOfColumn(column);
  const error = (message: string): Error =>
    new TOValueError("A subscriber set a value that does not fit:", [{ path: column.propertyPath, message }]);
  const parameter = { bag: SUBSCRIBER_BAG, name: String(position), type, use: "assigned", error } as const;
  return [{ column, value: { op: "parameter", parameter, type, key: `subscriber${position}` } }];
}
