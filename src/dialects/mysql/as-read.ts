import type { ValueType } from "../../resolve/model/value-type";
import type { Operations } from "../dialect";

// What reading a column loses: microseconds, a FLOAT's seventh digit, a boolean's number, the spacing of JSON.

const STRING_OR_NUMBER = /"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g;

const STRING_OR_KEY = /"((?:[^"\\]|\\.)*)"(:?)/g;

const isLongInteger = (text: string): boolean => /^-?[1-9]\d*$/.test(text) && !Number.isSafeInteger(Number(text));

/** As in the driver, an integer past 2^53 becomes its digits. */
export function parseJson(text: string, keepsDigits: boolean): unknown {
  if (!keepsDigits || !/\d{16}/.test(text)) return JSON.parse(text);
  return JSON.parse(text.replace(STRING_OR_NUMBER, (token) => (isLongInteger(token) ? `"${token}"` : token)));
}

/** Undoes `parseJson`'s quotes. Where there are none it gives no JSON, which equals nothing and is not sent twice. */
export function unquoteLongIntegers(json: string): string {
  if (!/\d{16}"/.test(json)) return "";
  return json.replace(STRING_OR_KEY, (token, text: string, colon) => (!colon && isLongInteger(text) ? text : token));
}

export function losesInReading({ kind, column }: ValueType, parsesDecimals: boolean): boolean {
  if (kind === "decimal") return (parsesDecimals || !!column?.transformer) && (column?.precision ?? 10) > 15;
  return kind === "json" || kind === "boolean" || column?.type === "float";
}

const spacedAlike = (json: string): string => `CAST(JSON_EXTRACT(CONVERT(${json} USING utf8mb4), '$') AS BINARY)`;

export const asReadOperations: Pick<Operations, "asRead" | "readsAs"> = {
  asRead: ([operand], { type }) => {
    if (type.kind === "float") return `CAST(CONCAT(${operand}) AS FLOAT)`;
    if (type.kind !== "timestamp") return operand;
    // Arithmetic on a zero date would fail a strict update.
    const finer = `MICROSECOND(${operand}) % 1000`;
    return `(CASE WHEN ${finer} > 0 THEN ${operand} - INTERVAL (${finer}) MICROSECOND ELSE ${operand} END)`;
  },
  readsAs: ([stored, value], { args: [column] }) => {
    const { kind } = column!.type;
    if (kind === "boolean") return `((${stored} <> 0) = ${value})`;
    if (kind === "float") return `(CONCAT(${stored}) + 0e0 = ${value})`;
    if (kind === "decimal") return `(${stored} + 0e0 = ${value} + 0e0)`;
    const json = `COALESCE(${value}, 'null')`;
    return `(CASE WHEN JSON_VALID(${stored}) AND JSON_VALID(${json}) THEN ${spacedAlike(stored)} = ${spacedAlike(json)} END)`;
  },
};
