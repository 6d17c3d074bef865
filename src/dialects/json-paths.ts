import { keysOfPath } from "../resolve/model/json-paths";
import type { CallExpr } from "../resolve/model/query-tree";
import { quoteText } from "./literals";

// What the dialects' JSON operations share. A pattern has no ?, : or backslash, which a driver could take for its own.

/** As MySQL and SQLite write it. */
export function pathLiteral(call: CallExpr): string {
  return quoteText(["$", ...keysOfPath(call).map((key) => JSON.stringify(key))].join("."));
}

/** Longer than any float that is written out in full. */
export const LONGEST_NUMBER = 400;

export const NUMBER_PATTERN = "'^[-+]{0,1}([0-9]+([.][0-9]*){0,1}|[.][0-9]+)([eE][-+]{0,1}[0-9]{1,3}){0,1}$'";

const DAY = "((0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)";
const FOURTH = "(0[48]|[2468][048]|[13579][26])";
export const DATE_PATTERN = `'^([0-9]{4}-${DAY}|([0-9]{2}${FOURTH}|${FOURTH}00)-02-29)$'`;
