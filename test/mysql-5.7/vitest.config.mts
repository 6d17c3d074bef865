import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { globSync } from "tinyglobby";
import { defineConfig } from "vitest/config";
import base from "../../vitest.config.mjs";
import { skippedFiles } from "./skipped.mjs";

const root = fileURLToPath(new URL("../..", import.meta.url));

/** Loading a file that opens no database would only take time. */
const include = globSync(base.test!.include!, { cwd: root, ignore: base.test!.exclude! }).filter((file) =>
  /describeEachDatabase|availableKinds|"mysql"/.test(readFileSync(`${root}/${file}`, "utf8")),
);

export default defineConfig({
  ...base,
  root,
  test: {
    ...base.test,
    include,
    exclude: Object.keys(skippedFiles),
    globalSetup: "test/mysql-5.7/global-setup.ts",
    setupFiles: "test/mysql-5.7/skip.ts",
    testNamePattern: /^(?!.*\[(sqlite|sqljs|postgres)\])/,
  },
});
