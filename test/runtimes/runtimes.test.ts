import { execFile } from "node:child_process";
import { cpSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { build } from "esbuild";
import { afterAll, beforeAll, beforeEach, expect, it } from "vitest";
import { TOUR_ROWS } from "../fast-path/tour";
import { describeEachDatabase } from "../support";
import { installInto } from "../support/built-package";
import { condaForgeBin } from "../support/conda-forge";
import { numberedRows } from "../support/numbered-rows";

const node24 = join(condaForgeBin("nodejs=24"), "node");
const RUNTIMES = [
  { name: "Node 24", program: node24 },
  { name: "Bun", program: join(__dirname, "node_modules", ".bin", "bun") },
];

let folder: string;

function run(program: string, args: string[], env = {}) {
  return promisify(execFile)(program, args, { cwd: folder, env: { ...process.env, ...env } });
}

beforeAll(async () => {
  installInto((folder = mkdtempSync(join(tmpdir(), "toman-runtimes-"))));
  // Only the program's own files are bundled. With no tsconfig, "toman" is the built package.
  await build({
    ...{ entryPoints: [join(__dirname, "program.ts")], outfile: join(folder, "program.mjs") },
    ...{ bundle: true, packages: "external", platform: "node", format: "esm", keepNames: true },
    tsconfigRaw: { compilerOptions: { experimentalDecorators: true } },
  } as const);
});
afterAll(() => rmSync(folder, { recursive: true }));

// better-sqlite3 is compiled for the Node that installed it.
describeEachDatabase(
  "other runtimes",
  (kind) => (kind === "sqlite" ? undefined : numberedRows(TOUR_ROWS)),
  (db) => {
    beforeEach(db.reset);

    it.each(RUNTIMES)("$name runs every kind of call", async ({ name, program }) => {
      const { type, url } = db.ds.options as { type: string; url?: string };
      const { stdout } = await run(program, ["program.mjs"], { CONNECTION: JSON.stringify({ type, url }) });
      expect(stdout).toBe(name);
    });
  },
);

it("Node 24, which strips types itself, runs the command", async () => {
  cpSync(join(__dirname, "../package/consumer"), join(folder, "consumer"), { recursive: true });
  writeFileSync(join(folder, "consumer/package.json"), '{ "type": "module" }');
  const args = ["check", "--strict", "-d", "consumer/data-source.ts", "consumer/photo-to.ts"];
  const { stdout } = await run(node24, ["node_modules/toman/dist/cli/bin.js", ...args]);
  expect(stdout).toBe("Checked 1 TO class: 0 errors, 0 warnings.\n");
});
