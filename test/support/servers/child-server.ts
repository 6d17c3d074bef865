import { spawn } from "node:child_process";
import { existsSync, rmSync } from "node:fs";
import { basename, delimiter, join } from "node:path";

/** Debian puts servers in /usr/sbin, which only root has on its PATH. */
export function findProgram(name: string): string | undefined {
  return [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin"]
    .map((folder) => join(folder, name))
    .find((path) => existsSync(path));
}

/** Starts a server, and waits until it logs `ready`. Gives the function that kills it and removes its folder. */
export async function startChildServer(
  program: string,
  args: string[],
  { ready, folder }: { ready: string; folder: string },
): Promise<() => Promise<void>> {
  const child = spawn(program, args, { stdio: ["ignore", "ignore", "pipe"] });
  const closed = new Promise((resolve) => child.once("close", resolve));
  const stop = async () => {
    child.kill("SIGKILL");
    await closed;
    rmSync(folder, { recursive: true });
  };
  let log = "";
  try {
    await new Promise<void>((resolve, reject) => {
      child.stderr.on("data", (text) => (log += text).includes(ready) && resolve());
      child.once("error", reject).once("close", () => reject(new Error(`${basename(program)} stopped:\n${log}`)));
    });
  } catch (error) {
    await stop();
    throw error;
  }
  return stop;
}
