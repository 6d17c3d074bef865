import type { Operations, Render } from "../dialect";
import { DATE_PATTERN, LONGEST_NUMBER, NUMBER_PATTERN, pathLiteral } from "../json-paths";

/** One that tells every character apart, trailing spaces too where the server can. */
function exactCollation(isMariaDb: boolean, version: string): string {
  if (isMariaDb) return "utf8mb4_nopad_bin";
  return /^(5\.|8\.0\.(\d|1[0-6])(\D|$)|$)/.test(version) ? "utf8mb4_bin" : "utf8mb4_0900_bin";
}

export function jsonOperations(isMariaDb: boolean, version: string): Partial<Operations> {
  const collation = exactCollation(isMariaDb, version);
  const unlessNull =
    (read: (json: string) => string): Render =>
    ([document], call) => {
      const json = `JSON_EXTRACT(${document}, ${pathLiteral(call)})`;
      return `(CONVERT(CASE WHEN JSON_TYPE(${json}) <> 'NULL' THEN ${read(json)} END USING utf8mb4) COLLATE ${collation})`;
    };
  return {
    jsonText: unlessNull((json) => `JSON_UNQUOTE(${json})`),
    jsonSource: unlessNull((json) => json),
    numberText: ([text], { detail: limit }) => {
      // The pattern's $ also matches before a last line break.
      const isNumber = `LENGTH(${text}) <= ${LONGEST_NUMBER} AND ${text} REGEXP ${NUMBER_PATTERN} AND ASCII(RIGHT(${text}, 1)) > 32`;
      return `(CASE WHEN ${isNumber} THEN CASE WHEN ABS(${text} + 0E0) < ${limit} THEN ${text} END END)`;
    },
    dateText: ([text]) => `(CASE WHEN ${text} REGEXP ${DATE_PATTERN} AND ${text} NOT LIKE '0000%' THEN ${text} END)`,
  };
}
