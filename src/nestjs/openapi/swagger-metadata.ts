import type { TOClass } from "../../declaration/types";
import { getOrCreate } from "../../support/objects";
import type { JsonSchema } from "../../web/json-schema/value-schema";
import { nest } from "../nest";
import type { Route } from "../uses";
import type { Parameter } from "./list-parameters";
import { PROBLEM_COMPONENT, problemResponse } from "./problem-responses";
import type { ClassDescription, RouteDescription } from "./route-describer";

// This writes what the decorators of @nestjs/swagger write, so that the package need not be installed.

const KEYS = {
  parameters: "swagger/apiParameters",
  responses: "swagger/apiResponse",
  models: "swagger/apiExtraModels",
  schema: "swagger/apiSchema",
};

type Responses = Record<string, Record<string, unknown> | undefined>;

interface Metadata {
  readonly parameters: readonly Parameter[];
  readonly responses: Responses;
  readonly models: readonly object[];
}

/** What the application's own decorators wrote. A controller outlives an application, as between tests. */
const STATED = new WeakMap<object, Metadata>();

function metadataOf(target: object): Metadata {
  const read = <T>(key: string): T | undefined => Reflect.getMetadata(key, target) as T | undefined;
  return {
    parameters: read(KEYS.parameters) ?? [],
    responses: read(KEYS.responses) ?? {},
    models: read(KEYS.models) ?? [],
  };
}

export function documentRoute({ controller, handler }: Route, descriptions: readonly RouteDescription[]): void {
  const stated = getOrCreate(STATED, handler, () => metadataOf(handler));
  const shared = metadataOf(controller);
  const isStated = (parameter: Parameter): boolean =>
    [...stated.parameters, ...shared.parameters].some(
      (own) => own.in === parameter.in && (own.in === "body" || own.name === parameter.name),
    );
  const parameters = descriptions
    .flatMap((description) => description.parameters)
    .filter((parameter) => !isStated(parameter))
    // With a primitive type, Swagger looks no further for a class to describe the body by.
    .map((parameter) => (parameter.in === "body" ? { ...parameter, type: String } : parameter));
  const problems = descriptions.flatMap((description) => description.problems);
  const namesRecord = String(Reflect.getMetadata("path", handler)).includes(":");
  if (namesRecord && Reflect.getMetadata("method", handler) !== nest.common.RequestMethod.POST) problems.push(404);

  const responses = withSuccess(handler, stated.responses, descriptions);
  for (const status of problems) if (!shared.responses[status]) responses[status] ??= problemResponse(status);

  const components = new Map(descriptions.flatMap((description) => [...description.components]));
  if (problems.length > 0) components.set(...PROBLEM_COMPONENT);

  Reflect.defineMetadata(KEYS.parameters, [...stated.parameters, ...parameters], handler);
  Reflect.defineMetadata(KEYS.responses, responses, handler);
  Reflect.defineMetadata(KEYS.models, [...stated.models, ...[...components].map(asModel)], handler);
}

/**
 * Swagger may meet the class itself, in `@ApiOkResponse({ type })` or through its compiler plugin. It would take that for
 * an empty object, and put it in place of the component of the same name.
 */
export function documentClass(cls: TOClass, { name, components }: ClassDescription): void {
  if (!STATED.has(cls) && Reflect.hasOwnMetadata(KEYS.schema, cls)) return;
  const { models } = getOrCreate(STATED, cls, () => metadataOf(cls));
  Reflect.defineMetadata(KEYS.schema, [{ ...structuredClone(components.get(name)), name }], cls);
  Reflect.defineMetadata(KEYS.models, [...models, ...[...components].map(asModel)], cls);
}

function withSuccess(handler: object, stated: Responses, descriptions: readonly RouteDescription[]): Responses {
  const { RequestMethod } = nest.common;
  const usual =
    (Reflect.getMetadata("__httpCode__", handler) as number | undefined) ??
    (Reflect.getMetadata("method", handler) === RequestMethod.POST ? 201 : 200);
  const responses = { ...stated };
  for (const { response } of descriptions) {
    if (!response) continue;
    const status = response.status ?? usual;
    const { type, isArray: _, ...own } = responses[status] ?? {};
    const isDescribed = own.schema ?? own.content ?? own.standardSchema ?? (type !== Object && type);
    if (response.isGuess && isDescribed) continue;
    const description = stated[status]?.description || response.description;
    responses[status] = { ...own, description, schema: response.schema };
  }
  // Swagger adds its default only to a route that has no responses at all.
  if (!Object.keys(responses).some((status) => parseInt(status) < 400)) responses[usual] = { description: "" };
  return responses;
}

/** Swagger makes components of classes, and takes their keywords as `@ApiSchema` records them. */
function asModel([name, schema]: [string, JsonSchema]): object {
  const model = class {};
  Reflect.defineMetadata(KEYS.schema, [{ ...structuredClone(schema), name }], model);
  return model;
}
