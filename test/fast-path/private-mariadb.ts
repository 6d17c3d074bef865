import { execFileSync, spawn } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir, userInfo } from "node:os";
import { delimiter, join } from "node:path";
import { freePort } from "../support/servers/free-port";

export const mariadbdPath = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin"]
  .map((folder) => join(folder, "mariadbd"))
  .find((path) => existsSync(path));

/** A server whose global settings a test may change. */
export async function startMariaDb(): Promise<{ url: string; stop(): Promise<void> }> {
  if (!mariadbdPath) throw new Error("mariadbd is not installed, and CI needs it.");
  const port = await freePort();
  const folder = mkdtempSync(join(tmpdir(), "toman-mariadb-"));
  const common = ["--no-defaults", `--datadir=${folder}`, `--user=${userInfo().username}`, "--innodb-log-file-size=4M"];
  execFileSync("mariadb-install-db", [...common, "--auth-root-authentication-method=normal"], { stdio: "pipe" });
  const listen = ["--bind-address=127.0.0.1", `--port=${port}`, `--socket=${join(folder, "socket")}`];
  const child = spawn(mariadbdPath, [...common, ...listen], { stdio: ["ignore", "ignore", "pipe"] });
  const closed = new Promise((resolve) => child.once("close", resolve));
  const stop = async () => {
    child.kill("SIGKILL");
    await closed;
    rmSync(folder, { recursive: true });
  };
  let log = "";
  try {
    await new Promise<void>((resolve, reject) => {
      child.stderr.on("data", (text) => (log += text).includes("ready for connections") && resolve());
      child.once("error", reject).once("close", () => reject(new Error(`mariadbd stopped:\n${log}`)));
    });
  } catch (error) {
    await stop();
    throw error;
  }
  return { url: `mysql://root@127.0.0.1:${port}/test`, stop };
}
