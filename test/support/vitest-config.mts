import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { globSync } from "tinyglobby";
import type { ViteUserConfig } from "vitest/config";

const root = fileURLToPath(new URL("../..", import.meta.url));

/** These install from the registry, and have a config of their own. */
const OWN_CONFIG = ["test/package/**", "test/add-ons/**", "test/runtimes/**"];

/** Tests that start a program or run the compiler. */
const PROCESS_TESTS = [
  "test/**/*.process.test.ts",
  "test/cli/**",
  "test/docs/pages.test.ts",
  "test/mapper/types.test.ts",
];

/** What a file says when it changes the time zone, a global, the module cache, or a package that others load too. */
const CHANGES_ITS_PROCESS =
  /\bvi\.(stub|mock|doMock|resetModules|useFakeTimers|setSystemTime)|describeEachBackend|setTypeParser|typeorm-transactional/;

interface Run {
  include?: string[];
  exclude?: string[];
  /** Narrows the files by their text. */
  mentioning?: RegExp;
  isolateAll?: boolean;
  /** The name in node_modules of the TypeORM to test on. */
  typeorm?: string;
  globalSetup?: string;
  setupFiles?: string;
  testNamePattern?: RegExp;
}

/**
 * Sorts a run's files into three projects. Loading TypeORM and the source takes longer than most files' tests, so the
 * files of `shared` take turns in a few processes. Each file of `isolated` and `process` has one to itself.
 */
export function configOf(run: Run = {}): ViteUserConfig {
  const { include, exclude = [], mentioning, typeorm = "typeorm", setupFiles, testNamePattern } = run;
  const ignore = ["**/node_modules/**", ...(include ? [] : OWN_CONFIG), ...exclude];
  const says = (file: string, pattern: RegExp) => pattern.test(readFileSync(join(root, file), "utf8"));
  const files = globSync(include ?? "test/**/*.test.ts", { cwd: root, ignore }).filter(
    (file) => !mentioning || says(file, mentioning),
  );
  const processTests = new Set(globSync(PROCESS_TESTS, { cwd: root, ignore }));
  const projectOf = (file: string) =>
    processTests.has(file) ? "process" : run.isolateAll || says(file, CHANGES_ITS_PROCESS) ? "isolated" : "shared";

  const alias = [
    // Tests import the package by name, as its users do, and get the source with no build.
    { find: /^toman$/, replacement: `${root}src/index.ts` },
    { find: /^toman\/(.+)$/, replacement: `${root}src/$1` },
    ...(typeorm === "typeorm" ? [] : [{ find: /^typeorm(?=$|\/)/, replacement: typeorm }]),
  ];
  const projects = ["isolated", "process", "shared"].map((name) => ({
    root,
    resolve: { alias },
    test: {
      name,
      include: files.filter((file) => projectOf(file) === name),
      isolate: name !== "shared",
      // A worker thread cannot change its time zone; a process can.
      pool: "forks",
      // For the tests that start a process, which the alias does not reach.
      env: { TOMAN_TEST_TYPEORM: typeorm },
      setupFiles,
      // These only catch a hang. No test depends on how fast it runs.
      testTimeout: 120_000,
      hookTimeout: 120_000,
    },
  }));
  return {
    root,
    test: {
      projects,
      globalSetup: run.globalSetup ?? "test/support/servers/global-setup.ts",
      testNamePattern,
      // A worker often waits for a database. Many more would use up a server's connections.
      maxWorkers: Math.min(availableParallelism() + 1, 4),
    },
  };
}
