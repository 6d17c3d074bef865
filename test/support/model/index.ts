import type { DatabaseSetup } from "../test-database";
import * as entities from "./entities";
import { seed } from "./seed";

export * from "./entities";
export { Visibility } from "./photos";

export const sampleModel: DatabaseSetup = { entities: Object.values(entities), seed };
