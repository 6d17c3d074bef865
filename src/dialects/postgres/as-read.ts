import type { Column } from "../../resolve/model/entity-model";
import type { ValueType } from "../../resolve/model/value-type";
import { isArray } from "../../support/objects";
import type { Operations } from "../dialect";
import { memberReader } from "../enums";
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

export function losesInReading({ kind, column }: ValueType): boolean {
  return kind === "json" || (kind === "decimal" && !!column?.transformer && (column.precision ?? Infinity) > 15);
}

const JSON_STRING_OR_SPACE = String.raw`E'("([^"\\\\]|\\\\.)*")|\\s+'`;
const withoutSpace = (text: string): string => String.raw`TRANSLATE(${text}, E' \t\n\r', '')`;

export const asReadOperations: Pick<Operations, "asRead" | "readsAs"> = {
  asRead: ([operand], { type }) => (type.kind === "timestamp" ? `DATE_TRUNC('milliseconds', ${operand})` : operand),
  readsAs: ([stored, value], { args: [column] }) => {
    const { type } = column!;
    if (type.kind === "decimal") {
      const asDouble = `CASE WHEN ABS(${stored}) BETWEEN 1e-300 AND 1e300 THEN ${cast(stored, "double precision")} END`;
      return `(${asDouble} = ${cast(cast(value!, "numeric"), "double precision")})`;
    }
    const json = `COALESCE(${cast(value!, "text")}, 'null')`;
    if (type.column?.type === "jsonb") return `(${stored} = ${cast(json, "jsonb")})`;
    // Compared as text, because the order of the keys counts here. The first test spares most rows the second.
    const text = cast(stored, "text");
    const compact = String.raw`REGEXP_REPLACE(${text}, ${JSON_STRING_OR_SPACE}, E'\\1', 'g')`;
    return `(CASE WHEN ${text} = ${json} THEN TRUE WHEN ${withoutSpace(text)} = ${withoutSpace(json)} THEN ${compact} = ${json} END)`;
  },
};
