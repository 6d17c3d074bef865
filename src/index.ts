export * from "./decorators";
export {
  TOConflictError,
  TODefinitionError,
  TOError,
  TONotFoundError,
  TONotUniqueError,
  TOQueryError,
  TOValueError,
} from "./errors/errors";
export type { TOIssue } from "./errors/errors";
export type { TOFilter } from "./manager/filter-types";
export type { TOListOptions, TOListPage } from "./manager/list-types";
export type { TOPage, TOPageRequest, TOWriteAllOptions } from "./manager/query-types";
export { TOManager } from "./manager/to-manager";
export type { TOBodyOptions, TOFindOptions, TOManagerOptions, TOTransactionOptions } from "./manager/to-manager";
export type { TOQuery } from "./manager/to-query";
export type { DtoField, DtoModel, DtoTemplate, GeneratedFile } from "./cli/generate/template-types";
export type { TOSchema } from "./declaration/standard-schema";
export { problemOf } from "./web/problem";
export type { TOProblem } from "./web/problem";
