import type { Driver as TypeormDriver } from "typeorm";
import { quoteText } from "./literals";

export interface ChangeParts {
  /** With its alias. */
  readonly table: string;
  readonly alias: string;
  /** The columns of the primary key. */
  readonly key: readonly string[];
  readonly where: string;
  /** A row table, with its alias. */
  readonly from?: string | undefined;
}

/** How a family of databases changes rows. Every name comes escaped. */
export interface WriteSql {
  /** Whether an insert takes `returning`. */
  readonly returnsInserted: boolean;
  /** Where it does not: gives the first counter value that the connection's last insert took. */
  readonly firstCounterValue?: string;
  /** Whether many rows go in faster from a row table than from a list of values. */
  readonly insertsFromTable?: boolean;
  /** Whether TypeORM stores a value that is given for an auto-increment key. */
  readonly takesCounterValue: boolean;
  /** Whether a subquery of an update or a delete may read the table that is being changed. */
  readonly readsChangedTable: boolean;
  /** Where `values` has no `default` keyword: the query for a table's column names and their defaults' SQL. */
  readonly defaultsOf?: (tableName: string) => string;
  /** Ends a select whose snapshot may be older than a lock that was waited for, so that it sees the latest rows. */
  readonly latest: string;
  /** Ends an insert, so that it passes over rows that are there already. `column` is any of the table's. */
  unlessPresent(column: string): string;
  /** Present where `unlessPresent` counts the rows that it passes over: the insert in a form that counts only new ones. */
  readonly ignoringFailures?: (insert: string) => string;
  /**
   * Present where a duplicate leaves a shared lock, which two transactions could not both raise. It ends an insert, so
   * that a duplicate is locked for update, and the statement fails as `isLockedDuplicate` knows.
   */
  readonly lockingDuplicate?: (column: string) => string;
  update(parts: ChangeParts, set: readonly (readonly [column: string, value: string])[]): string;
  delete(parts: ChangeParts): string;
  /** A select that waits for every other transaction that has run it on the table. Absent where writers take turns anyway. */
  takeTurn?(table: string, key: readonly string[]): string;
}

export const standardWrites: WriteSql = {
  returnsInserted: false,
  takesCounterValue: false,
  readsChangedTable: true,
  latest: "",
  unlessPresent: () => "",
  update: ({ table, where, from }, set) =>
    `UPDATE ${table} SET ${set.map(([column, value]) => `${column} = ${value}`).join(", ")}${from ? ` FROM ${from}` : ""} WHERE ${where}`,
  delete: ({ table, where, from }) => `DELETE FROM ${table}${from ? ` USING ${from}` : ""} WHERE ${where}`,
};

const onConflict = (): string => " ON CONFLICT DO NOTHING";

export function postgresWrites({ options }: TypeormDriver): WriteSql {
  const writes = { ...standardWrites, unlessPresent: onConflict, returnsInserted: options.type !== "aurora-postgres" };
  // CockroachDB has no advisory locks, and is serializable.
  if (options.type === "cockroachdb") return writes;
  return {
    ...writes,
    insertsFromTable: options.type === "postgres",
    takeTurn: (table) => `SELECT 1 FROM PG_ADVISORY_XACT_LOCK(HASHTEXT(${quoteText(`toman ${table}`)}))`,
  };
}

export function mysqlWrites(driver: TypeormDriver, isMariaDb: boolean): WriteSql {
  const joined = ({ table, from }: ChangeParts): string => (from ? `${from} STRAIGHT_JOIN ${table}` : table);
  return {
    returnsInserted: driver.isReturningSqlSupported("insert"),
    firstCounterValue: "LAST_INSERT_ID()",
    takesCounterValue: true,
    readsChangedTable: isMariaDb,
    latest: " LOCK IN SHARE MODE",
    // INSERT IGNORE would pass over a broken foreign key too.
    unlessPresent: (column) => ` ON DUPLICATE KEY UPDATE ${column} = ${column}`,
    ignoringFailures: (insert) => insert.replace("INSERT", "INSERT IGNORE"),
    lockingDuplicate: (column) => ` ON DUPLICATE KEY UPDATE ${column} = (SELECT 1 UNION ALL SELECT 2)`,
    update: (parts, set) =>
      `UPDATE ${joined(parts)} SET ${set.map(([column, value]) => `${parts.alias}.${column} = ${value}`).join(", ")} WHERE ${parts.where}`,
    delete: (parts) => `DELETE ${parts.alias} FROM ${joined(parts)} WHERE ${parts.where}`,
    // A named lock would outlast the transaction, so the table's first row stands in for one.
    takeTurn: (table, key) => `SELECT 1 FROM ${table} ORDER BY ${key.join(", ")} LIMIT 1 FOR UPDATE`,
  };
}

export function sqliteWrites({ returnsInserted }: Pick<WriteSql, "returnsInserted">): WriteSql {
  return {
    ...standardWrites,
    returnsInserted,
    takesCounterValue: true,
    unlessPresent: onConflict,
    defaultsOf: (tableName) => `SELECT name, dflt_value FROM pragma_table_info(${quoteText(tableName)})`,
    delete: (parts) => {
      const { table, alias, key, where, from } = parts;
      if (!from) return standardWrites.delete(parts);
      const columns = key.map((column) => `${alias}.${column}`).join(", ");
      return `DELETE FROM ${table} WHERE (${columns}) IN (SELECT ${columns} FROM ${from}, ${table} WHERE ${where})`;
    },
  };
}
