import { spawn } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { freePort } from "../support/servers/free-port";

export const pgbouncerPath = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin"]
  .map((folder) => join(folder, "pgbouncer"))
  .find((path) => existsSync(path));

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
  const child = spawn(pgbouncerPath, [config], { stdio: ["ignore", "ignore", "pipe"] });
  const closed = new Promise((resolve) => child.once("close", resolve));
  const stop = async () => {
    child.kill("SIGKILL");
    await closed;
    rmSync(folder, { recursive: true });
  };
  let log = "";
  try {
    await new Promise<void>((resolve, reject) => {
      child.stderr.on("data", (text) => (log += text).includes("process up") && resolve());
      child.once("error", reject).once("close", () => reject(new Error(`pgbouncer stopped:\n${log}`)));
    });
  } catch (error) {
    await stop();
    throw error;
  }
  return { url: `postgres://${username}@127.0.0.1:${listenPort}/pooled`, stop };
}
