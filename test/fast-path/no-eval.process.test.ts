import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { build } from "esbuild";
import { afterAll, beforeAll, expect, it } from "vitest";
import { describeEachDatabase } from "../support";
import { numberedRows } from "../support/numbered-rows";
import { typeormPackage } from "../support/typeorm-package";
import { TOUR_ROWS } from "./tour";

let folder: string;

beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), "toman-no-eval-"));
  await build({
    entryPoints: ["test/fast-path/no-eval-program.ts"],
    outfile: join(folder, "program.cjs"),
    bundle: true,
    platform: "node",
    external: [typeormPackage],
    alias: { toman: resolve("src/index.ts"), typeorm: typeormPackage },
  });
});
afterAll(() => rmSync(folder, { recursive: true }));

describeEachDatabase("node --disallow-code-generation-from-strings", numberedRows(TOUR_ROWS), (db) => {
  it("runs every kind of call", async () => {
    const { type, url, database } = db.ds.options as { type: string; url?: string; database?: string };
    // mysql2 generates its row parsers unless told not to.
    const extra = db.kind === "mysql" ? { disableEval: true } : undefined;
    const { stdout } = await promisify(execFile)(
      process.execPath,
      ["--disallow-code-generation-from-strings", join(folder, "program.cjs")],
      {
        env: {
          ...process.env,
          NODE_PATH: resolve("node_modules"),
          CONNECTION: JSON.stringify({ type, url, database, extra }),
        },
      },
    );
    expect(stdout).toBe("toured");
  });
});
