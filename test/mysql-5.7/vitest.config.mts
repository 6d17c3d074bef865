import { configOf } from "../support/vitest-config.mjs";
import { skippedFiles } from "./skipped.mjs";

export default configOf({
  exclude: Object.keys(skippedFiles),
  // Loading a file that opens no database would only take time.
  mentioning: /describeEachDatabase|availableKinds|"mysql"/,
  globalSetup: "test/mysql-5.7/global-setup.ts",
  setupFiles: "test/mysql-5.7/skip.ts",
  testNamePattern: /^(?!.*\[(sqlite|sqljs|postgres)\])/,
});
