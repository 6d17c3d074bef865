import { AsyncLocalStorage } from "node:async_hooks";
import { type DataSource, SimpleConsoleLogger } from "typeorm";

export interface Statement {
  sql: string;
  parameters: unknown[];
}

/** Runs `work`, and gives its result with the statements that it ran. */
export type Trace = <R>(work: () => Promise<R>) => Promise<{ result: R; statements: Statement[] }>;

/** Takes over the DataSource's logger. Async context keeps apart the statements of requests that overlap. */
export function traceStatements(dataSource: DataSource): Trace {
  const current = new AsyncLocalStorage<Statement[]>();

  class TracingLogger extends SimpleConsoleLogger {
    override logQuery(sql: string, parameters: object = []): void {
      current.getStore()?.push({ sql, parameters: Object.values(parameters) });
    }
  }
  dataSource.setOptions({ logger: new TracingLogger() });

  return async (work) => {
    const statements: Statement[] = [];
    return { result: await current.run(statements, work), statements };
  };
}
