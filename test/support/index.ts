export { collect } from "./collect";
export { declareTO } from "./declare-to";
export { describeEachDatabase } from "./describe-each-database";
export { errorOf, pathsOf, underlined } from "./errors";
export { sampleModel } from "./model";
export { PhotoTO, renamePhoto } from "./photo-to";
export { availableKinds, createScratchDatabase, type DatabaseKind } from "./scratch-database";
export { type DatabaseSetup, TestDatabase } from "./test-database";
