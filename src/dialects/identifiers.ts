import type { Driver } from "typeorm";

/** A table path may hold a schema or a database. */
export function escapeTable(driver: Driver, tablePath: string): string {
  return tablePath
    .split(".")
    .map((part) => part && driver.escape(part))
    .join(".");
}
