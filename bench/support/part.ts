import { execFileSync } from "node:child_process";
import { join } from "node:path";

// Each part runs in a process of its own, so that none inherits another's heap or optimised code.

export function runPart(part: (...args: (string | undefined)[]) => Promise<unknown>): void {
  void part(...process.argv.slice(2)).then((result) => console.log(JSON.stringify(result)));
}

export function spawnPart<T>(file: string, args: string[], nodeFlags: string[] = []): T {
  const command = ["--expose-gc", ...nodeFlags, "--require", "tsx/cjs", join(__dirname, "..", file), ...args];
  const env = { ...process.env, TSX_TSCONFIG_PATH: join(__dirname, "..", "tsconfig.json") };
  return JSON.parse(
    execFileSync(process.execPath, command, { env, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] }),
  ) as T;
}
