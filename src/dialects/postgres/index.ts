import type { Driver } from "typeorm";
import type { Dialect } from "../dialect";
import { standard } from "../standard";
import { postgresWrites } from "../write-sql";
import { readsExact } from "./exact-forms";
import { operationsFor } from "./operations";
import { valueRules } from "./values";

export function postgres(driver: Driver): Dialect {
  return {
    ...standard,
    ...valueRules(driver),
    operations: operationsFor(driver),
    readsExact,
    writes: postgresWrites(driver),
    reusesPlaceholders: true,
    ordersNulls: true,
    comparesRows: true,
    now: "CLOCK_TIMESTAMP()",
    limit: (limit, offset) => `${limit ? ` LIMIT ${limit}` : ""}${offset ? ` OFFSET ${offset}` : ""}`,
    lock: (lock, alias) =>
      ` FOR ${{ pessimistic_read: "SHARE", pessimistic_write: "UPDATE", update: "NO KEY UPDATE" }[lock]} OF ${alias}`,
  };
}
