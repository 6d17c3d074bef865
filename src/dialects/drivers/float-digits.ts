import type { BoundSql, Row } from "./driver";

export interface Field {
  readonly name: string;
  readonly columnType: number;
  readonly decimals: number;
}

const FLOAT = 4;
const NO_FIXED_DECIMALS = 31;

/**
 * A prepared statement widens a FLOAT to 1.100000023841858. Only the result's fields tell that a column of unknown
 * type is one. The function gives each the digits that the server prints.
 */
export function floatTrimmer(
  fields: readonly Field[] | undefined,
  { columns }: BoundSql,
): ((row: Row) => void) | undefined {
  if (!fields?.some(({ columnType }) => columnType === FLOAT)) return undefined;
  const floats = [...fields.entries()].filter(
    ([, { columnType, name }]) => columnType === FLOAT && !columns?.exact?.includes(name),
  );
  return (row) => {
    for (const [i, { decimals }] of floats) {
      const value = row[i];
      if (typeof value !== "number") continue;
      (row as unknown[])[i] = Number(decimals < NO_FIXED_DECIMALS ? value.toFixed(decimals) : value.toPrecision(6));
    }
  };
}
