import type { DataSource } from "typeorm";
import type { MaybeAsync } from "../../support/maybe-async";
import { getOrCreate } from "../../support/objects";
import { codeOf, type Link } from "./driver";

/** What a connection itself says of its transaction. TypeORM only counts the ones that it began. */
export interface TransactionState<Connection = unknown> {
  /** Whether a transaction is open. It fails where the connection is lost. */
  isOpen?(connection: Connection): MaybeAsync<boolean>;
  /** Present where a failed statement may end the transaction, so that the next one would commit by itself. */
  readonly endsOnFailure?: true;
  /** Whether a statement's raw result shows that it committed the transaction, as MySQL's DDL does. */
  hasCommitted?(raw: unknown): boolean;
  /** Of a transaction that ended unobserved: false where it can only have been committed. */
  mayHaveRolledBack?(connection: Connection): Promise<boolean>;
  /** Whether a commit might silently roll back, because a statement has failed. */
  mayBeAborted?(connection: Connection): boolean;
  isBroken?(connection: Connection): boolean;
  /** Waits for the right to write, where a transaction that has read can no longer wait for it. */
  reserve?(connection: Connection): void;
}

interface PgClient {
  query(sql: string): Promise<{ readonly rowCount: number | null }>;
  getTransactionStatus?(): string | null;
  readonly readyForQuery?: boolean;
  readonly _queryable?: boolean;
}

/** Unknown while a statement runs, and in versions of pg that do not keep it. */
function statusOf(client: PgClient): string | undefined {
  return (client.readyForQuery && client.getTransactionStatus?.()) || undefined;
}

async function isOpenOnPg(client: PgClient): Promise<boolean> {
  const status = statusOf(client);
  if (status) return status !== "I";
  try {
    // The two are equal only in a transaction's first statement.
    return (await client.query("SELECT 1 WHERE transaction_timestamp() <> statement_timestamp()")).rowCount === 1;
  } catch (error) {
    if (codeOf(error) === "25P02") return true;
    throw error;
  }
}

/** For pg. TypeORM does not know of a transaction that was begun by plain SQL. */
export function isInTransaction({ connection, runner }: Link): MaybeAsync<boolean> {
  return runner.isTransactionActive || isOpenOnPg(connection as PgClient);
}

/** As `isInTransaction`, without asking the server. Undefined where pg cannot say it of a caller's own connection. */
export function knownTransactionState({ connection, runner, owned }: Link): boolean | undefined {
  const status = statusOf(connection as PgClient);
  if (status) return status !== "I";
  return runner.isTransactionActive || (owned ? false : undefined);
}

const postgres: TransactionState<PgClient> = {
  isOpen: isOpenOnPg,
  mayBeAborted: (client) => statusOf(client) !== "T",
  isBroken: (client) => client._queryable === false,
};

interface MysqlConnection {
  query(options: object, callback: (error: Error | null, result: unknown) => void): unknown;
}

const SERVER_STATUS_IN_TRANS = 1;

function askMysql(connection: MysqlConnection, sql: string): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const options = { sql, rowsAsArray: true, nestTables: false };
    connection.query(options, (error, result) => (error ? reject(error) : resolve(result)));
  });
}

function showsNoTransaction(result: unknown): boolean {
  const status = (result as { serverStatus?: number } | undefined)?.serverStatus;
  return status !== undefined && (status & SERVER_STATUS_IN_TRANS) === 0;
}

const mysql: TransactionState<MysqlConnection> = {
  endsOnFailure: true,
  // An error carries no status, but the answer to any statement without rows does.
  isOpen: async (connection) => !showsNoTransaction(await askMysql(connection, "DO 0")),
  hasCommitted: showsNoTransaction,
  async mayHaveRolledBack(connection) {
    const [row] = (await askMysql(connection, "SHOW SESSION STATUS LIKE 'Handler_rollback'")) as object[];
    return String(Object.values(row ?? {})[1]) !== "0";
  },
};

interface SqliteDatabase {
  readonly inTransaction: boolean;
  prepare(sql: string): { run(): unknown };
}

/** It takes the lock that BEGIN IMMEDIATE takes, also in a transaction that has begun, and changes no data. */
const TAKE_WRITE_LOCK = "PRAGMA incremental_vacuum(1)";
const lockTakers = new WeakMap<SqliteDatabase, { run(): unknown }>();

const betterSqlite3: TransactionState<SqliteDatabase> = {
  endsOnFailure: true,
  isOpen: (database) => database.inTransaction,
  reserve: (database) => void getOrCreate(lockTakers, database, () => database.prepare(TAKE_WRITE_LOCK)).run(),
};

const STATES: Partial<Record<string, TransactionState>> = {
  postgres,
  mysql,
  mariadb: mysql,
  "better-sqlite3": betterSqlite3,
};

export function transactionStateOf({ options }: DataSource): TransactionState {
  return STATES[options.type] ?? {};
}
