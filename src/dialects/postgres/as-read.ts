import type { Column } from "../../resolve/model/entity-model";
import { isTimestampArray, type ValueType } from "../../resolve/model/value-type";
import { isArray } from "../../support/objects";
import type { Operations } from "../dialect";
import { memberReader } from "../enums";
import { jsonbReadsAs, jsonTextReadsAs } from "./json-as-read";
import { cast } from "./types";

const ARRAY_TOKEN = /[{}]|"((?:[^"\\]|\\.)*)"|[^{},]+/gs;

/** The driver knows no parser for an array of enums, and TypeORM's splits a member at its commas. */
export function enumArrayReader(column: Column): (raw: unknown) => unknown {
  const member = memberReader(column);
  return (raw) => {
    if (typeof raw !== "string") return isArray(raw) ? raw.map(member) : raw;
    const open: unknown[][] = [[]];
    for (const [token, quoted] of raw.slice(raw.indexOf("{")).matchAll(ARRAY_TOKEN)) {
      if (token === "{") {
        open.push([]);
        continue;
      }
      const item =
        token === "}" ? open.pop() : token === "NULL" ? null : member(quoted?.replace(/\\(.)/gs, "$1") ?? token);
      open.at(-1)!.push(item);
    }
    return open[0]![0];
  };
}

export function losesInReading(type: ValueType): boolean {
  const { kind, column } = type;
  if (kind === "decimal") return !!column?.transformer && (column.precision ?? Infinity) > 15;
  return kind === "json" || isTimestampArray(type);
}

const toMillisecond = (sql: string): string => `DATE_TRUNC('milliseconds', ${sql})`;

function timestampsReadAs(stored: string, value: string): string {
  // The dropped branch gives the value the column's type, with or without a zone.
  const given = `CASE WHEN FALSE THEN ${stored} ELSE ${value} END`;
  const read = `ARRAY(SELECT ${toMillisecond("toman_time")} FROM UNNEST(${stored}) AS toman_times(toman_time))`;
  return `(ARRAY_DIMS(${stored}) = ARRAY_DIMS(${given}) AND ${read} = ARRAY(SELECT UNNEST(${given})))`;
}

export const asReadOperations: Pick<Operations, "asRead" | "readsAs"> = {
  asRead: ([operand], { type }) => (type.kind === "timestamp" ? toMillisecond(operand) : operand),
  readsAs: ([stored, value], { args: [column] }) => {
    const { type } = column!;
    if (isTimestampArray(type)) return timestampsReadAs(stored, value!);
    if (type.kind === "decimal") {
      const asDouble = `CASE WHEN ABS(${stored}) BETWEEN 1e-300 AND 1e300 THEN ${cast(stored, "double precision")} END`;
      return `(${asDouble} = ${cast(cast(value!, "numeric"), "double precision")})`;
    }
    const json = `COALESCE(${cast(value!, "text")}, 'null')`;
    return type.column?.type === "jsonb" ? jsonbReadsAs(stored, json) : jsonTextReadsAs(stored, json);
  },
};
