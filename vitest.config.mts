import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const source = fileURLToPath(new URL("src", import.meta.url));

export default defineConfig({
  resolve: {
    // Tests import the package by name, as its users do, and get the source with no build.
    alias: [
      { find: /^toman$/, replacement: `${source}/index.ts` },
      { find: /^toman\/(.+)$/, replacement: `${source}/$1` },
    ],
  },
  test: {
    include: ["test/**/*.test.ts"],
    // These install from the registry, and have a config of their own.
    exclude: ["test/package/**", "test/add-ons/**"],
    globalSetup: "test/support/servers/global-setup.ts",
    // A worker thread cannot change its time zone; a process can.
    pool: "forks",
    // These only catch a hang. No test depends on how fast it runs.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
