import { spawnSync } from "node:child_process";
import type { Server } from "./server";

/** Asks the engine, as the client is often installed where no engine runs. */
export function dockerAnswers(): boolean {
  return spawnSync("docker", ["version"], { stdio: "ignore", timeout: 15_000 }).status === 0;
}

export async function startPostgresContainer(): Promise<Server> {
  const { PostgreSqlContainer } = await import("@testcontainers/postgresql");
  const container = await new PostgreSqlContainer("postgres:17-alpine").start();
  return { url: container.getConnectionUri(), origin: "testcontainers", stop: () => container.stop() };
}

export async function startMariaDbContainer(): Promise<Server> {
  const { MariaDbContainer } = await import("@testcontainers/mariadb");
  const container = await new MariaDbContainer("mariadb:10.11").start();
  // Only root may create databases.
  const url = `mysql://root:${container.getRootPassword()}@${container.getHost()}:${container.getPort()}/${container.getDatabase()}`;
  return { url, origin: "testcontainers", stop: () => container.stop() };
}
