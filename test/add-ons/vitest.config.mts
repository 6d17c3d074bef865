import { configOf } from "../support/vitest-config.mjs";

export default configOf({ include: ["test/add-ons/*.test.ts"], isolateAll: true });
