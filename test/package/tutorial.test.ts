import { type ChildProcess, spawn } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, it } from "vitest";
import { freePort } from "../support/servers/free-port";
import { checkout, linkSqlite, pack, run, scratchFolder } from "./outside";
import { stepsOf } from "./tutorial-steps";

const scratch = scratchFolder();
let folder = join(scratch, "clone");
let server: ChildProcess | undefined;

afterAll(() => {
  // The whole group, since npx and tsx each start a child.
  if (server?.pid && server.exitCode === null) process.kill(-server.pid, "SIGKILL");
  rmSync(scratch, { recursive: true });
});

/** Runs commands as in one terminal, where a `cd` lasts. */
async function type(script: string): Promise<string> {
  const ending = join(scratch, "folder.txt");
  // With no install scripts SQLite is not compiled, and the checkout's is linked instead.
  const settings = "export npm_config_ignore_scripts=true npm_config_prefer_offline=true";
  const printed = await run(folder, "bash", "-ec", `${settings}\n${script}pwd > "$0"`, ending);
  folder = readFileSync(ending, "utf8").trim();
  if (existsSync(join(folder, "node_modules", "better-sqlite3"))) linkSqlite(folder);
  return printed;
}

/** Leaves the server running, and gives the first thing that it prints. */
function start(script: string): Promise<string> {
  const env = { ...process.env, NODE_PATH: undefined };
  const child = (server = spawn("bash", ["-ec", script], { cwd: folder, env, detached: true }));
  let errors = "";
  child.stderr.on("data", (data) => (errors += data));
  return new Promise((resolve, reject) => {
    child.stdout.once("data", (data) => resolve(String(data)));
    child.once("close", () => reject(new Error(`The server ended:\n${errors}`)));
  });
}

it("the tutorial, followed from an empty folder, prints what it shows", async () => {
  const page = readFileSync(join(checkout, "docs", "tutorial.md"), "utf8");
  const [packing, ...steps] = stepsOf(page.replaceAll(/\b3000\b/g, String(await freePort())));

  // `pack` does this step with the checkout's node_modules.
  expect(packing).toEqual({ kind: "commands", script: "npm install\nnpm pack --pack-destination ..\n" });
  await pack(scratch);
  mkdirSync(folder);

  for (const step of steps) {
    if (step.kind === "file") {
      writeFileSync(join(folder, step.name), step.text);
      continue;
    }
    const printed = await (step.output?.startsWith("Listening") ? start : type)(step.script);
    if (step.output !== undefined) expect.soft(printed.trimEnd(), step.script).toBe(step.output.trimEnd());
  }
  expect(server).toBeDefined();
});
