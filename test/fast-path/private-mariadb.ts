import { execFileSync } from "node:child_process";
import { mkdtempSync } from "node:fs";
import { tmpdir, userInfo } from "node:os";
import { join } from "node:path";
import { findProgram, startChildServer } from "../support/servers/child-server";
import { freePort } from "../support/servers/free-port";

export const mariadbdPath = findProgram("mariadbd");

/** A server whose global settings a test may change. */
export async function startMariaDb(): Promise<{ url: string; stop(): Promise<void> }> {
  if (!mariadbdPath) throw new Error("mariadbd is not installed, and CI needs it.");
  const port = await freePort();
  const folder = mkdtempSync(join(tmpdir(), "toman-mariadb-"));
  const common = ["--no-defaults", `--datadir=${folder}`, `--user=${userInfo().username}`, "--innodb-log-file-size=4M"];
  execFileSync("mariadb-install-db", [...common, "--auth-root-authentication-method=normal"], { stdio: "pipe" });
  const listen = ["--bind-address=127.0.0.1", `--port=${port}`, `--socket=${join(folder, "socket")}`];
  const stop = await startChildServer(mariadbdPath, [...common, ...listen], { ready: "ready for connections", folder });
  return { url: `mysql://root@127.0.0.1:${port}/test`, stop };
}
