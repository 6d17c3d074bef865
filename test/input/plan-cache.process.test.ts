import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { build } from "esbuild";
import { expect, it, onTestFinished } from "vitest";
import { typeormPackage } from "../support/typeorm-package";

it("keeps the plans of many large filters in bounded memory", { timeout: 60_000 }, async () => {
  const folder = mkdtempSync(join(tmpdir(), "toman-plan-cache-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const outfile = join(folder, "program.cjs");
  await build({
    entryPoints: ["test/input/plan-cache-program.ts"],
    outfile,
    bundle: true,
    platform: "node",
    external: [typeormPackage],
    alias: { toman: resolve("src/index.ts"), typeorm: typeormPackage },
  });
  const { stdout } = await promisify(execFile)(
    process.execPath,
    ["--expose-gc", "--max-old-space-size=256", outfile, "500", "100"],
    { env: { ...process.env, NODE_PATH: resolve("node_modules") } },
  );
  expect(Number(stdout)).toBeLessThan(70);
});
