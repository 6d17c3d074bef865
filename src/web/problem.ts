import { violationOf, type Violation } from "../dialects/violations";
import { fieldsBlamedFor, isProgrammersFault, requestFaultOf } from "../errors/blame";
import { TOConflictError, TONotFoundError, TOValueError, type TOIssue } from "../errors/errors";

/** An error as a client may see it, in the form of RFC 9457. Send it as `application/problem+json`. */
export interface TOProblem {
  readonly status: 400 | 404 | 409 | 422;
  readonly title: string;
  readonly detail: string;
  readonly issues?: readonly TOIssue[];
}

const TITLES = { 400: "Bad Request", 404: "Not Found", 409: "Conflict", 422: "Unprocessable Content" };
const UNFIT = "Some values do not fit.";

const VIOLATIONS: Record<Violation["kind"], readonly [TOProblem["status"], string]> = {
  duplicate: [409, "A value that must be unique is taken."],
  referenced: [409, "Other records still refer to this one."],
  dangling: [422, "A key refers to no record."],
  null: [422, "A required value is missing."],
  check: [422, "A value is not allowed."],
  size: [422, "A value is too large."],
  value: [422, UNFIT],
};

/**
 * What to answer a client with, or undefined where the error is no fault of the request's. A problem holds no fragment,
 * SQL or constraint name, and no value from `params` or a scope.
 *
 * ```ts
 * const problem = problemOf(error); // { status: 409, title: "Conflict", detail, issues: [{ path: "email", ... }] }
 * if (!problem) throw error;
 * ```
 */
export function problemOf(error: unknown): TOProblem | undefined {
  if (typeof error !== "object" || error === null || isProgrammersFault(error)) return undefined;
  if (error instanceof TONotFoundError) return problem(404, "There is no such record.");
  if (error instanceof TOConflictError)
    return problem(
      409,
      "The record has changed since it was read. Read it again, and repeat the change.",
      fieldsBlamedFor(error),
    );
  if (error instanceof TOValueError) return problem(422, UNFIT, error.issues);
  const detail = requestFaultOf(error);
  if (detail !== undefined) return problem(400, detail);
  const violation = violationOf(error);
  return violation && problem(...VIOLATIONS[violation.kind], fieldsBlamedFor(error));
}

function problem(status: TOProblem["status"], detail: string, issues?: readonly TOIssue[]): TOProblem {
  return {
    status,
    title: TITLES[status],
    detail,
    ...(issues?.length && { issues: issues.map(({ path, message }) => ({ path, message: withoutEntity(message) })) }),
  };
}

/** An entity's name is often its table's too. */
function withoutEntity(message: string): string {
  return message.replace(/^no \S+ has this key$/, "no row has this key");
}
