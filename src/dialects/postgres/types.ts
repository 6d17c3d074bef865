import type { Driver } from "typeorm";
import type { Column } from "../../resolve/model/entity-model";
import type { Kind } from "../../resolve/model/value-type";
import { nullOf } from "../literals";

export const TYPES: Partial<Record<Kind, string>> = {
  integer: "bigint",
  decimal: "numeric",
  float: "double precision",
  string: "text",
  uuid: "uuid",
  boolean: "boolean",
  date: "date",
  time: "time",
  timestamp: "timestamp",
  binary: "bytea",
};

export function cast(sql: string, type: string | undefined): string {
  return type ? `CAST(${sql} AS ${type})` : sql;
}

/** Text as a member of the column's enum. Text that is no member fails, as it would in a cast. */
export function asEnum(driver: Driver, sql: string, column: Column): string {
  if (/^(NULL|'[^']*')$/.test(sql)) return sql;
  const fails = `CAST(CONCAT('invalid input value for enum ', given, member) AS boolean)`;
  const members = `UNNEST(ENUM_RANGE(${nullOf(driver, column)})) AS members(member)`;
  return (
    `(SELECT CASE WHEN member IS NOT NULL OR given IS NULL THEN member WHEN ${fails} THEN member END ` +
    `FROM (SELECT ${cast(sql, "text")}) AS texts(given) LEFT JOIN ${members} ON CAST(member AS text) = given)`
  );
}
