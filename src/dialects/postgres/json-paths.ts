import { keysOfPath } from "../../resolve/model/json-paths";
import type { CallExpr } from "../../resolve/model/query-tree";
import type { Operations } from "../dialect";
import { DATE_PATTERN, LONGEST_NUMBER, NUMBER_PATTERN } from "../json-paths";
import { quoteText } from "../literals";
import { cast } from "./types";

/** In the form that people index: `meta -> 'a' ->> 'b'`. */
function follow(document: string, call: CallExpr, lastArrow: string): string {
  const type = call.args[0]!.type.column?.type === "jsonb" ? "jsonb" : "json";
  const keys = keysOfPath(call).map(quoteText);
  return `(${[cast(document, type), ...keys.slice(0, -1)].join(" -> ")} ${lastArrow} ${keys.at(-1)})`;
}

export const jsonOperations = {
  jsonText: ([document], call) => follow(document, call, "->>"),
  jsonSource: ([document], call) => `(NULLIF(${cast(follow(document, call, "->"), "text")}, 'null') COLLATE "C")`,
  byCodePoint: ([text]) => `(${text} COLLATE "C")`,
  numberText: ([text], { detail: limit }) => {
    const size = `ABS(${cast(text, "numeric")})`;
    // A float that is too small is an error here, and zero elsewhere.
    const inRange = `CASE WHEN ${size} < 4e-324 THEN '0' WHEN ${size} < ${limit} THEN ${text} END`;
    return `(CASE WHEN LENGTH(${text}) <= ${LONGEST_NUMBER} AND ${text} ~ ${NUMBER_PATTERN} THEN ${inRange} END)`;
  },
  dateText: ([text]) => `(CASE WHEN ${text} ~ ${DATE_PATTERN} AND ${text} NOT LIKE '0000%' THEN ${text} END)`,
} satisfies Partial<Operations>;
