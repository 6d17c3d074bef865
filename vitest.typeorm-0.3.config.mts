import { defineConfig, mergeConfig } from "vitest/config";
import base from "./vitest.config.mts";

export default mergeConfig(
  base,
  defineConfig({
    resolve: { alias: [{ find: /^typeorm(?=$|\/)/, replacement: "typeorm-0.3" }] },
    test: {
      // For the tests that start a process, which the alias does not reach.
      env: { TOMAN_TEST_TYPEORM: "typeorm-0.3" },
      exclude: [
        // The example is an application on TypeORM 1, and its released migration uses `queryRunner.dataSource`.
        "test/example/**",
        // The report is of declarations alone, which name TypeORM's types and do not hold them.
        "test/api/**",
      ],
    },
  }),
);
