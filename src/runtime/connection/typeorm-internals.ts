import type { DataSource, EntityManager, QueryRunner } from "typeorm";
import { SQLITE_TYPES } from "../../dialects";

// What the runtime uses of TypeORM beyond its documented API.

interface TransactionState {
  transactionDepth: number;
  isTransactionActive: boolean;
}

export function transactionDepth(runner: QueryRunner): number {
  return (runner as unknown as TransactionState).transactionDepth;
}

/** After a failed begin or rollback TypeORM still counts the level, and SQLite's one runner would count it for good. */
export function resetTransactionDepth(runner: QueryRunner, depth: number): void {
  Object.assign(runner, { transactionDepth: depth, isTransactionActive: depth > 0 } satisfies TransactionState);
}

/** TypeORM 0.3 calls it `connection`. */
export function dataSourceOf(manager: EntityManager): DataSource {
  const { dataSource, connection } = manager as unknown as { dataSource?: DataSource; connection: DataSource };
  return dataSource ?? connection;
}

/** In TypeORM 0.3, `remove()` ignores `cascade`. */
export function cascadesRemove(manager: EntityManager): boolean {
  return "dataSource" in manager;
}

/** TypeORM 0.3 lists no levels. Its SQLite drivers refuse all but two, and the others pass any on to the server. */
export function hasIsolationLevel({ driver, options }: DataSource, level: string): boolean {
  const { supportedIsolationLevels } = driver as { supportedIsolationLevels?: readonly string[] };
  if (supportedIsolationLevels) return supportedIsolationLevels.includes(level);
  return !SQLITE_TYPES.includes(options.type) || level === "READ UNCOMMITTED" || level === "SERIALIZABLE";
}

export function broadcast(runner: QueryRunner, event: string, ...details: unknown[]): Promise<void> {
  return (runner.broadcaster as unknown as { broadcast(...args: unknown[]): Promise<void> }).broadcast(
    event,
    ...details,
  );
}

export function hearsQueries({ subscribers }: DataSource): boolean {
  return subscribers.length > 0 && subscribers.some((one) => "beforeQuery" in one || "afterQuery" in one);
}
