import { configOf } from "../support/vitest-config.mjs";

export default configOf({ include: ["test/runtimes/*.test.ts"] });
