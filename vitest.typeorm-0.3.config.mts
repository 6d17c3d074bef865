import { configOf } from "./test/support/vitest-config.mjs";

export default configOf({
  typeorm: "typeorm-0.3",
  exclude: [
    // The example is an application on TypeORM 1, and its released migration uses `queryRunner.dataSource`.
    "test/example/**",
    // The report is of declarations alone, which name TypeORM's types and do not hold them.
    "test/api/**",
    // These only run the compiler, which reads TypeORM 1's types whatever the alias says.
    "test/mapper/types.test.ts",
    "test/reading/request-types.process.test.ts",
  ],
});
