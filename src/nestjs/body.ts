import type { TOClass } from "../declaration/types";
import { describeValue } from "../errors/describe";
import { TOError, TOValueError } from "../errors/errors";
import { checkOptions } from "../manager/calls";
import type { TOManager } from "../manager/to-manager";
import { LIMITS } from "../support/limits";
import { isArray, isRecord } from "../support/objects";
import { pathText, type BodyIssue } from "../web/body-reading";
import { managedParameter, type HttpRequest } from "./parameter";
import { DEFAULT_SOURCE, type TODataSourceOption } from "./tokens";
import { classIn, type BodyUse } from "./uses";

/** As in `@TOBody(PhotoTO, "update", { fromPath: ["id"], strict: false })`. */
export interface TOBodyParamOptions<Field extends string = string> extends TODataSourceOption {
  /** False drops a key that is not kept, in place of answering 422. Default: true. */
  strict?: boolean | undefined;
  /** Fields whose values are parameters of the route: `["id"]`, or `{ id: "photoId" }` where the names differ. */
  fromPath?: readonly Field[] | { readonly [Name in Field]?: string } | undefined;
}

/**
 * The request's body as a checked TO, or as an array of them for `[Cls]`. A body that does not fit is a 422.
 *
 * ```ts
 * update(@TOBody(PhotoTO, "update", { fromPath: ["id"] }) photo: PhotoTO) {}
 * ```
 */
export function TOBody<T extends object>(
  cls: TOClass<T> | readonly [TOClass<T>],
  purpose: "insert" | "update",
  options?: TOBodyParamOptions<keyof T & string>,
): ParameterDecorator {
  checkOptions("@TOBody", options, "strict", "fromPath", "dataSource");
  if (purpose !== "insert" && purpose !== "update")
    throw new TOError(`@TOBody takes "insert" or "update" after the class, not ${describeValue(purpose)}.`);
  const { strict = true, fromPath = [], dataSource = DEFAULT_SOURCE } = options ?? {};
  if (typeof fromPath !== "object" || fromPath === null)
    throw new TOError(`@TOBody's fromPath is such as ["id"] or { id: "photoId" }, not ${describeValue(fromPath)}.`);
  const use: BodyUse = {
    kind: "body",
    ...classIn("TOBody", cls),
    dataSource,
    purpose,
    isStrict: strict,
    fromPath: isArray(fromPath)
      ? (fromPath as readonly string[]).map((field) => [field, field])
      : Object.entries(fromPath as Record<string, string>),
  };
  return managedParameter(use, (toMan, request) => checkedBody(toMan, use, request));
}

async function checkedBody(toMan: TOManager, use: BodyUse, { body, params }: HttpRequest): Promise<unknown> {
  const { cls, purpose, isMany, isStrict } = use;
  // Unlike fromJSON, a schema waits for a field's asynchronous rule.
  const { validate } = toMan.schemaOf(cls, purpose, { strict: isStrict })["~standard"];
  const refuse = (issues: readonly BodyIssue[]): never => {
    throw new TOValueError(
      `The body does not fit ${cls.name}:`,
      issues.map(({ path, message }) => ({ path: pathText(path), message })),
    );
  };
  const bodies = !isMany ? [body] : isArray(body) ? body : refuse([{ message: "expected an array", path: [] }]);
  const tos: object[] = [];
  const issues: BodyIssue[] = [];
  for (const [index, each] of bodies.entries()) {
    const { merged, clashes } = withPathValues(use, each, params);
    const result = await validate(merged);
    if (!result.issues) tos.push(result.value);
    for (const { message, path } of [...clashes, ...((result.issues ?? []) as BodyIssue[])])
      issues.push({ message, path: isMany ? [index, ...path] : path });
    if (issues.length >= LIMITS.bodyIssues) break;
  }
  if (issues.length > 0) refuse(issues);
  return isMany ? tos : tos[0];
}

function withPathValues(
  { fromPath }: BodyUse,
  body: unknown,
  params: HttpRequest["params"],
): { merged: unknown; clashes: BodyIssue[] } {
  const clashes: BodyIssue[] = [];
  if (fromPath.length === 0 || !isRecord(body)) return { merged: body, clashes };
  const merged: Record<string, unknown> = { ...body };
  for (const [field, parameter] of fromPath) {
    const [value, given] = [params[parameter], merged[field]];
    if (value === undefined)
      throw new TOError(`@TOBody takes "${field}" from the path, but the route has no parameter :${parameter}.`);
    if (given !== undefined && (typeof given === "object" || String(given) !== value))
      clashes.push({ message: "differs from the value in the path", path: [field] });
    merged[field] = value;
  }
  return { merged, clashes };
}
