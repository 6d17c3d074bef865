import type { Operations } from "../dialect";
import { LONGEST_NUMBER, pathLiteral } from "../json-paths";

export const jsonOperations = {
  // Alone, ->> would give a number for a number, and 1 for true.
  jsonText: ([document], call) => {
    const path = pathLiteral(call);
    return `(CASE JSON_TYPE(${document}, ${path}) WHEN 'text' THEN ${document} ->> ${path} WHEN 'null' THEN NULL ELSE ${document} -> ${path} END)`;
  },
  jsonSource: ([document], call) => `NULLIF(${document} -> ${pathLiteral(call)}, 'null')`,
  numberText: ([text], { detail: limit }) => {
    // Beside a cast, text is compared as a number only if all of it is one.
    const isNumber = `LENGTH(${text}) <= ${LONGEST_NUMBER} AND ${text} NOT GLOB '*[^0-9.eE+-]*' AND CAST(${text} AS NUMERIC) = ${text}`;
    return `(CASE WHEN ${isNumber} AND ABS(CAST(${text} AS REAL)) < ${limit} THEN ${text} END)`;
  },
  dateText: ([text]) => `(CASE WHEN DATE(${text}, '+0 days') = ${text} AND ${text} >= '0001' THEN ${text} END)`,
} satisfies Partial<Operations>;
