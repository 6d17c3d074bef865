export { Expr, Index, Prop, Ref, TO } from "./declaration/decorators";
export type { FieldOptions, FieldTransformer, RefOptions, TOClass, TOFragments } from "./declaration/types";
export { GenerateTO } from "./declaration/generate-to";
export type { GenerateTOOptions } from "./declaration/generate-to";
