import { randomBytes } from "node:crypto";
import type { TestProject } from "vitest/node";
import { dockerAnswers, startMariaDbContainer, startPostgresContainer } from "./containers";
import { startOwnPostgres } from "./own-postgres";
import { dropDatabases } from "./postgres-databases";
import type { Server } from "./server";

declare module "vitest" {
  interface ProvidedContext {
    serverUrls: { postgres?: string; mysql: string | undefined };
    /** How the names of this run's PostgreSQL databases start. */
    postgresPrefix: string;
  }
}

const HOW_TO_GET_MYSQL = "set TOMAN_TEST_MYSQL_URL or start Docker";

/** Finds or starts the servers once for the whole run. */
export default async function setup(project: TestProject) {
  const mysql =
    fromEnvironment("TOMAN_TEST_MYSQL_URL") ?? (dockerAnswers() ? await startMariaDbContainer() : undefined);
  if (!mysql && process.env.CI === "true") throw new Error(`CI must cover MySQL/MariaDB: ${HOW_TO_GET_MYSQL}.`);
  const postgres =
    fromEnvironment("TOMAN_TEST_POSTGRES_URL") ??
    (await (dockerAnswers() ? startPostgresContainer() : startOwnPostgres()));

  console.log(`PostgreSQL: from ${postgres.origin}`);
  console.log(`MySQL/MariaDB: ${mysql ? `from ${mysql.origin}` : `SKIPPED (${HOW_TO_GET_MYSQL})`}`);
  project.provide("serverUrls", { postgres: postgres.url, mysql: mysql?.url });
  const prefix = `toman_test_${randomBytes(6).toString("hex")}_`;
  project.provide("postgresPrefix", prefix);

  return async () => {
    await Promise.all([postgres.stop?.() ?? dropDatabases(postgres.url, prefix), mysql?.stop?.()]);
  };
}

function fromEnvironment(variable: string): Server | undefined {
  const url = process.env[variable];
  return url ? { url, origin: variable } : undefined;
}
