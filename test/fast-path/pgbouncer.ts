import { mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { findProgram, startChildServer } from "../support/servers/child-server";
import { freePort } from "../support/servers/free-port";

export const pgbouncerPath = findProgram("pgbouncer");

/** A PgBouncer in transaction mode, whose clients take turns on two connections to one database. */
export async function startPgBouncer(databaseUrl: string): Promise<{ url: string; stop(): Promise<void> }> {
  if (!pgbouncerPath) throw new Error("pgbouncer is not installed, and CI needs it.");
  const { hostname, port, username, password, pathname } = new URL(databaseUrl);
  const login = `user=${decodeURIComponent(username)}${password && ` password='${decodeURIComponent(password).replaceAll("'", "''")}'`}`;
  const listenPort = await freePort();
  const folder = mkdtempSync(join(tmpdir(), "toman-pgbouncer-"));
  const config = join(folder, "pgbouncer.ini");
  writeFileSync(
    config,
    `[databases]
pooled = host=${hostname} port=${port || 5432} dbname=${pathname.slice(1)} ${login}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${listenPort}
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 2
server_round_robin = 1
${process.getuid?.() === 0 ? "user = nobody" : ""}
`,
  );
  const stop = await startChildServer(pgbouncerPath, [config], { ready: "process up", folder });
  return { url: `postgres://${username}@127.0.0.1:${listenPort}/pooled`, stop };
}
