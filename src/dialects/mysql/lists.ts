import type { Parameter } from "../../resolve/model/query-tree";
import { sizeOf } from "../../support/sizes";
import type { Binder, Dialect } from "../dialect";
import { survivesJson } from "../json-rows";
import { castTarget, typed } from "./casts";
import type { JsonValues } from "./row-tables";

/** Lists up to this length are padded to a power of two, so that a few prepared statements serve them all. */
const LONG_LIST = 4_096;
const IN_MEMORY_LIST = 100_000;
/** MariaDB's default packet, which is the smallest of the servers that have JSON_TABLE, less room for the rest. */
const PACKET_BYTES = 15 * 2 ** 20;
/** What one statement takes of a list that is split. It fits a packet with every character escaped twice. */
export const PIECE_CHARACTERS = 1_000_000;

function areSmallIntegers(values: readonly unknown[], { type }: Parameter): boolean {
  return type.kind === "integer" && values.every((value) => typeof value === "number" && Math.abs(value) < 2 ** 31);
}

export function placeholders(values: readonly unknown[], parameter: Parameter, binder: Binder): string {
  if (values.length === 0) return "SELECT NULL FROM DUAL WHERE FALSE";
  if (values.length > LONG_LIST) binder.reusable = false;
  const length = values.length > LONG_LIST ? values.length : 2 ** Math.ceil(Math.log2(values.length));
  const isPlain = areSmallIntegers(values, parameter);
  const written = new Array<string>(length);
  for (let i = 0; i < length; i++) {
    const placeholder = binder.add(values[Math.min(i, values.length - 1)]);
    written[i] = isPlain ? placeholder : typed(placeholder, parameter);
  }
  // MariaDB copies a list into a table, unless it is under an OR. Past this length that table goes to disk.
  return written.join(", ") + (length > IN_MEMORY_LIST ? ") OR (FALSE" : "");
}

function fitsPacket(values: readonly unknown[], parameter: Parameter): boolean {
  if (values.length <= LONG_LIST || areSmallIntegers(values, parameter)) return true;
  let bytes = values.length * typed("'', ", parameter).length;
  for (const value of values)
    bytes += ArrayBuffer.isView(value) ? 2 * value.byteLength : Buffer.byteLength(String(value));
  return bytes < PACKET_BYTES;
}

/** Sends the values ahead, in variables of the connection, and gives a select of them all. */
function fromVariables(json: JsonValues, values: readonly unknown[], parameter: Parameter, binder: Binder): string {
  const around = binder.around!;
  const value = json.isTextKey(parameter)
    ? json.asKey("k.c0", parameter, json.indexedLength(values))
    : typed(json.asValue("k.c0", parameter), parameter);
  const selects: string[] = [];
  for (let next = 0; next < values.length;) {
    const piece: unknown[][] = [];
    for (let size = 0; next < values.length && size < PIECE_CHARACTERS; size += sizeOf(values[next++]) + 4)
      piece.push([json.toJson(values[next])]);
    const variable = `@toman_${around.length}`;
    const assign = { sql: `SET ${variable} = ?`, columns: undefined, reusable: false };
    around.push({ before: { ...assign, values: [JSON.stringify(piece)] }, after: { ...assign, values: [null] } });
    // A text that the column cannot hold equals no row, and must not make `not in` unknown.
    selects.push(`SELECT ${value} AS v, k.c0 IS NULL AS blank FROM ${json.table(variable, 1)}`);
  }
  binder.reusable = false;
  return `SELECT v FROM (${selects.join(" UNION ALL ")}) toman_list WHERE v IS NOT NULL OR blank`;
}

export function lists(json: JsonValues): Dialect["list"] {
  return (values, parameter, binder) => {
    if (!binder.around || fitsPacket(values, parameter)) return placeholders(values, parameter, binder);
    const isIndexed = json.isTextKey(parameter)
      ? json.indexedLength(values) !== undefined
      : castTarget(parameter.type) !== undefined;
    // Without an index each row would be compared with each value. A server with a larger packet may take the list.
    return isIndexed && values.every(survivesJson)
      ? fromVariables(json, values, parameter, binder)
      : placeholders(values, parameter, binder);
  };
}
