import { execFile } from "node:child_process";
import {
  appendFileSync,
  cpSync,
  existsSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

export const checkout = join(__dirname, "..", "..");

const { packages } = JSON.parse(readFileSync(join(checkout, "package-lock.json"), "utf8"));

/** The version of a package in the checkout's lock file. */
export const locked = (name: string): string => packages[`node_modules/${name}`].version;

/** Vitest sets NODE_PATH, through which a project could load a package that it never installed. */
const env = { ...process.env, NODE_PATH: undefined, NO_COLOR: "1", npm_config_audit: "false" };

export function attempt(cwd: string, program: string, ...args: string[]) {
  return new Promise<{ ok: boolean; stdout: string; output: string }>((resolve) =>
    execFile(program, args, { cwd, env, maxBuffer: Infinity }, (error, stdout, stderr) =>
      resolve({ ok: !error, stdout, output: stdout + stderr || (error?.message ?? "") }),
    ),
  );
}

/** The program's standard output. It throws with all of the output if the program fails. */
export async function run(cwd: string, program: string, ...args: string[]): Promise<string> {
  const { ok, stdout, output } = await attempt(cwd, program, ...args);
  if (!ok) throw new Error(`${[program, ...args].join(" ")} failed:\n${output}`);
  return stdout;
}

/** With no skipLibCheck, toman's declarations are checked too. Those of other packages are their own affair. */
export async function typeComplaints(project: string, ...args: string[]): Promise<string[]> {
  const { output } = await attempt(project, join(project, "node_modules", ".bin", "tsc"), ...args, "--pretty", "false");
  return output.split("\n").filter((line) => /^(?!node_modules\/(?!toman\/))\S/.test(line));
}

export function scratchFolder(): string {
  return realpathSync(mkdtempSync(join(tmpdir(), "toman-package-")));
}

/** Copies what git would commit of a folder of the checkout, as it is now. */
export async function copySources(folder: string, to: string): Promise<void> {
  const from = join(checkout, folder);
  const files = await run(from, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard");
  for (const file of files.split("\0"))
    if (file && existsSync(join(from, file))) cpSync(join(from, file), join(to, file));
}

/** The tarball's path. It is packed from a copy, because `npm pack` deletes and rebuilds dist/. */
export async function pack(scratch: string): Promise<string> {
  const copy = join(scratch, "packed");
  await copySources(".", copy);
  symlinkSync(join(checkout, "node_modules"), join(copy, "node_modules"), "junction");
  const printed = await run(copy, "npm", "pack", "--silent", "--pack-destination", scratch);
  return join(scratch, printed.trim());
}

/** The git URL of a new repository that holds the sources, and no build. */
export async function publishToGit(scratch: string): Promise<string> {
  const repository = join(scratch, "repository");
  await copySources(".", repository);
  // npm installs every dev dependency before `prepare`, and would compile SQLite again. `prepare` still runs.
  appendFileSync(join(repository, ".npmrc"), "ignore-scripts=true\n");
  const settings = ["user.name=Test", "user.email=test@example.com", "commit.gpgsign=false"].flatMap((s) => ["-c", s]);
  await run(repository, "git", "init");
  await run(repository, "git", "add", ".");
  await run(repository, "git", ...settings, "commit", "--message", "Sources");
  return `git+${pathToFileURL(repository).href}`;
}

/** Compiling the driver takes minutes, and the checkout has it built. */
export function linkSqlite(project: string): void {
  const link = join(project, "node_modules", "better-sqlite3");
  rmSync(link, { recursive: true, force: true });
  symlinkSync(join(checkout, "node_modules", "better-sqlite3"), link, "junction");
}
