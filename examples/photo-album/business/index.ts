import { TOManager } from "toman";
import type { DataSource } from "typeorm";
import { addSamplePhotos } from "./sample-photos";

export { createDataSource } from "./data-source";
export { type Statement, type Trace, traceStatements } from "./statement-trace";

/** The whole business tier: one manager, which serves any TO class and imports none. */
export async function openBusinessTier(dataSource: DataSource): Promise<TOManager> {
  await dataSource.initialize();
  await dataSource.runMigrations();
  await dataSource.transaction(addSamplePhotos);
  return new TOManager(dataSource);
}
