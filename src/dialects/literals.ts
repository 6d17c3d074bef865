import type { Driver } from "typeorm";
import type { Column } from "../resolve/model/entity-model";
import { escapeTable } from "./identifiers";

/** A string literal in standard SQL, where a backslash means itself. */
export function quoteText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

/** A null of the column's type. A migration may have given that type any name. */
export function nullOf(driver: Driver, column: Column): string {
  const table = escapeTable(driver, column.entityMetadata.tablePath);
  return `(SELECT ${driver.escape(column.databaseName)} FROM ${table} WHERE FALSE)`;
}
