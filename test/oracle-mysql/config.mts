import { configOf } from "../support/vitest-config.mjs";

declare module "vitest" {
  interface ProvidedContext {
    mysqlPackage: string;
  }
}

/** The MySQL suites, on a server from the given conda-forge package. */
export function configOn(mysqlPackage: string, setupFiles?: string) {
  const config = configOf({
    // It starts a MariaDB of its own.
    exclude: ["test/fast-path/statement-limit.process.test.ts"],
    // Loading a file that opens no database would only take time.
    mentioning: /describeEachDatabase|availableKinds|"mysql"/,
    globalSetup: "test/oracle-mysql/global-setup.ts",
    setupFiles,
    testNamePattern: /^(?!.*\[(sqlite|sqljs|postgres)\])/,
  });
  return { ...config, test: { ...config.test, provide: { mysqlPackage } } };
}
