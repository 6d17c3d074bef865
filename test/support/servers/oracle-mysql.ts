import { execFileSync, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { createConnection } from "mysql2/promise";
import { condaForgeBin } from "../conda-forge";
import { freePort } from "./free-port";
import type { Server } from "./server";

/** Starts conda-forge's build of Oracle's MySQL, such as `mysql-server=8.4.2`, on a free loopback port. */
export async function startOracleMySql(spec: string): Promise<Server> {
  const bin = condaForgeBin(spec);
  const mysqld = join(bin, "mysqld");
  const isOld = spec.includes("=5.");
  const home = mkdtempSync(join(tmpdir(), "toman-mysql-"));
  const log = join(home, "error.log");
  const password = randomUUID();
  const port = await freePort();
  const settings = [
    "--no-defaults",
    `--basedir=${dirname(bin)}`,
    // This build of 5.7 looks for its messages in the wrong folder, and without them they are all empty.
    ...(isOld ? [`--lc-messages-dir=${join(dirname(bin), "share", "mysql")}`] : []),
    `--datadir=${join(home, "data")}`,
    // MySQL 8's defaults.
    "--explicit-defaults-for-timestamp",
    "--character-set-server=utf8mb4",
    "--max-allowed-packet=64M",
    // The default, but for the ban on zero dates, which some tests store.
    "--sql-mode=ONLY_FULL_GROUP_BY,STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION",
    // Nothing here has to outlast a crash.
    "--innodb-flush-log-at-trx-commit=0",
    "--innodb-doublewrite=0",
    "--innodb-file-per-table=0",
    ...(isOld ? ["--sync-frm=0"] : ["--skip-log-bin", "--loose-mysqlx=off"]),
    "--secure-file-priv=NULL",
    ...(process.getuid?.() === 0 ? ["--user=root"] : []),
  ];
  let stopServer: (() => Promise<unknown>) | undefined;
  const stop = async () => {
    await stopServer?.();
    rmSync(home, { recursive: true, force: true });
  };
  try {
    execFileSync(mysqld, [...settings, "--initialize-insecure"], { stdio: "pipe" });
    writeFileSync(log, "");
    writeFileSync(join(home, "init.sql"), `alter user root@localhost identified by '${password}';\n`);
    const address = ["--bind-address=127.0.0.1", `--port=${port}`, `--socket=${join(home, "socket")}`];
    const server = spawn(
      mysqld,
      [...settings, ...address, `--init-file=${join(home, "init.sql")}`, `--log-error=${log}`],
      {
        stdio: "ignore",
      },
    );
    const exited = once(server, "exit");
    stopServer = () => (server.kill("SIGKILL"), exited);
    const deadline = Date.now() + 120_000;
    while (!readFileSync(log, "utf8").includes("ready for connections")) {
      if (server.exitCode !== null || server.signalCode || Date.now() > deadline)
        throw new Error(`MySQL did not start:\n${readFileSync(log)}`);
      await sleep(100);
    }
    // Over plain TCP, MySQL 8 checks a password only once it has it cached from a login by socket.
    await (await createConnection({ socketPath: join(home, "socket"), user: "root", password })).end();
    return { url: `mysql://root:${password}@127.0.0.1:${port}/mysql`, origin: `conda-forge's ${spec}`, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
