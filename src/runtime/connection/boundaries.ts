import { BEGIN } from "../../dialects/drivers/driver";
import type { Session } from "./session";
import { hearsQueries } from "./typeorm-internals";

// TypeORM begins and commits, with its events and whatever an application has made of those methods. Only the two
// statements themselves go by toman's driver, as TypeORM's path takes longer over them than the server does.

/** Whether nothing would miss them on TypeORM's path. */
export function sendsBoundaries({ owned, driver, runner, dataSource }: Session): boolean {
  return owned && !driver.usesTypeorm && !Object.hasOwn(runner, "query") && !hearsQueries(dataSource);
}

/** Runs `start`, which has TypeORM begin a transaction on the session's runner. */
export async function withOwnBegin(session: Session, start: () => Promise<void>): Promise<void> {
  const { runner, driver, dataSource } = session;
  const { query } = runner as Pick<Session["runner"], "query">;
  const replacement = ((...args: Parameters<typeof query>) => {
    if (args[0] !== BEGIN) return query.apply(runner, args);
    if (!session.prepared || !driver.deferBegin?.(session)) return session.command(BEGIN);
    dataSource.logger.logQuery(BEGIN, undefined, runner);
    return Promise.resolve();
  }) as typeof query;
  runner.query = replacement;
  try {
    await start();
  } finally {
    if (runner.query === replacement) runner.query = query;
  }
}
