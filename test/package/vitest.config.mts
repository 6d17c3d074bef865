import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    root: import.meta.dirname,
    // These only catch a hang. An install with an empty cache takes minutes.
    testTimeout: 600_000,
    hookTimeout: 600_000,
    projects: [
      { extends: true, test: { name: "package", include: ["package.test.ts", "tutorial.test.ts"] } },
      { extends: true, test: { name: "nestjs", include: ["nestjs.test.ts"] } },
    ],
  },
});
