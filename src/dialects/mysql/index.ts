import type { Driver } from "typeorm";
import type { Dialect } from "../dialect";
import { standard } from "../standard";
import { mysqlWrites } from "../write-sql";
import { jsonOperations } from "./json-paths";
import { forOldVersion } from "./old-versions";
import { operations } from "./operations";
import { sortKeys } from "./sort-keys";
import { typedNullOperations } from "./typed-nulls";
import { valueRules } from "./values";

const NO_LIMIT = "18446744073709551615";

export function mysql(driver: Driver): Dialect {
  const { version = "" } = driver;
  // TypeORM keeps only the number, and lets the type "mysql" connect to MariaDB.
  const isMariaDb = driver.options.type === "mariadb" || /^1\d\./.test(version);
  const dialect: Dialect = {
    ...standard,
    ...valueRules(driver, isMariaDb),
    operations: { ...operations, ...jsonOperations(isMariaDb, version), ...(!isMariaDb && typedNullOperations) },
    nullIsSmallest: true,
    seesInGroups: isMariaDb ? "columns" : "dependents",
    now: "CURRENT_TIMESTAMP(6)",
    sortKeys,
    limit: (limit, offset) => ` LIMIT ${limit ?? NO_LIMIT}${offset ? ` OFFSET ${offset}` : ""}`,
    lock: (lock) => (lock === "pessimistic_read" ? " LOCK IN SHARE MODE" : " FOR UPDATE"),
    writes: mysqlWrites(driver, isMariaDb),
  };
  return version ? forOldVersion(dialect, version) : dialect;
}
