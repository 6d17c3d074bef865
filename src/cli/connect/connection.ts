import { createRequire } from "node:module";
import type { DataSource, QueryRunner } from "typeorm";
import { INSPECTORS } from "../../dialects/inspection";
import type { Inspector } from "../../dialects/inspection/inspector";
import { messageOf } from "../../errors/describe";
import { Misuse, shown } from "../outcome";
import type { Project } from "../project/project";

export interface Connection {
  readonly dataSource: DataSource;
  readonly runner: QueryRunner;
  readonly inspector: Inspector;
}

/**
 * Connects a DataSource of the command's own, so that the user's modules, whatever they have started, cannot reach the
 * database. `initialize()` is not called: it would drop, migrate, synchronize and install extensions.
 */
export async function withConnection<T>(project: Project, work: (connection: Connection) => Promise<T>): Promise<T> {
  const { file, planning } = project;
  const { options } = planning.dataSource;
  const inspector = INSPECTORS.get(options.type);
  if (!inspector)
    throw new Misuse(
      `--connect works with ${[...INSPECTORS.keys()].join(", ")}, and not ${options.type}. Leave it out.`,
    );
  const typeorm = createRequire(file)("typeorm") as typeof import("typeorm");
  const connecting = async <R>(step: () => Promise<R>): Promise<R> => {
    try {
      return await step();
    } catch (error) {
      // Node reports each address that it tried, under an error with no message.
      const cause: unknown = error instanceof AggregateError ? error.errors[0] : error;
      throw new Misuse(`Cannot connect to the database of ${shown(file)}: ${messageOf(cause)}`);
    }
  };

  const dataSource = await connecting(async () => {
    const quiet = { cache: false, logging: false, logger: undefined, maxQueryExecutionTime: undefined };
    const own = new typeorm.DataSource({
      ...options,
      ...quiet,
      ...inspector.harmlessOptions?.(options),
    });
    await own.driver.connect();
    return own;
  });
  const runner = dataSource.createQueryRunner("master");
  try {
    await (dataSource as unknown as { buildMetadatas(): Promise<void> }).buildMetadatas();
    // That has pointed Active Record entities at the connection.
    for (const { target } of dataSource.entityMetadatas)
      (target as Partial<typeof typeorm.BaseEntity>).useDataSource?.(planning.dataSource);
    await connecting(async () => inspector.afterConnect?.(dataSource.driver, runner));
    return await work({ dataSource, runner, inspector });
  } finally {
    await runner.release();
    await dataSource.driver.disconnect();
  }
}
