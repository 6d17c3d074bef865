import type { Driver } from "typeorm";
import type { Column } from "../../resolve/model/entity-model";
import type { Kind } from "../../resolve/model/value-type";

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

export function enumType(driver: Driver, column: Column): string {
  const { schema, tableName } = column.entityMetadata;
  const name = driver.escape(column.enumName ?? `${tableName}_${column.databaseName.toLowerCase()}_enum`);
  return schema ? `${driver.escape(schema)}.${name}` : name;
}
