import type { DataSource } from "typeorm";
import type { Dialect } from "./dialect";
import { betterSqlite3 } from "./drivers/better-sqlite3";
import type { Driver } from "./drivers/driver";
import { mysql2 } from "./drivers/mysql2";
import { pg } from "./drivers/pg";
import { plain } from "./drivers/plain";
import { typeCastOf, underTypeCast } from "./drivers/type-cast";
import { general } from "./general";
import { mysql } from "./mysql";
import { postgres } from "./postgres";
import { sqlite } from "./sqlite";
import { defineFunctions, type FunctionHost } from "./sqlite/functions";

export const SQLITE_TYPES = [
  "better-sqlite3",
  "sqlite",
  "sqljs",
  "capacitor",
  "cordova",
  "expo",
  "nativescript",
  "react-native",
];

export interface Platform {
  readonly dialect: Dialect;
  readonly driver: Driver;
  /** Whether all callers share one connection. */
  readonly hasOneConnection: boolean;
}

export function platformOf(dataSource: DataSource): Platform {
  const { driver, options } = dataSource;
  const type: string = options.type;
  const pooled = (dialect: Dialect, runsOn: Driver): Platform => ({ dialect, driver: runsOn, hasOneConnection: false });
  if (type === "better-sqlite3") {
    const { databaseConnection } = driver as { databaseConnection?: FunctionHost };
    if (databaseConnection) defineFunctions(databaseConnection);
    return { dialect: sqlite({ hasFunctions: true }), driver: betterSqlite3(), hasOneConnection: true };
  }
  if (SQLITE_TYPES.includes(type))
    return { dialect: sqlite({ hasFunctions: false }), driver: plain, hasOneConnection: true };
  if (type === "postgres") return pooled(postgres(driver), pg);
  if (type === "cockroachdb" || type === "aurora-postgres") return pooled(postgres(driver), plain);
  if (type === "mysql" || type === "mariadb") {
    // TypeORM 0.3 may have loaded the older mysql package, which prepares nothing.
    const isMysql2 = "createPoolPromise" in ((driver as { mysql?: object }).mysql ?? {});
    const dialect = mysql(driver);
    return pooled(typeCastOf(driver) ? underTypeCast(dialect) : dialect, isMysql2 ? mysql2(options) : plain);
  }
  return pooled(type === "aurora-mysql" ? mysql(driver) : general(type), plain);
}
