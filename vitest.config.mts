import { configOf } from "./test/support/vitest-config.mjs";

export default configOf();
