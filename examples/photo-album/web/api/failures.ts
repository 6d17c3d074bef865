import { TOConflictError, type TOIssue, TONotFoundError, TOQueryError, TOValueError } from "toman";

export interface Failure {
  status: number;
  message: string;
  issues?: readonly TOIssue[];
}

/** What the client is told. Only a fault of the request keeps its message. */
export function failureOf(error: unknown): Failure {
  if (error instanceof TOQueryError) return { status: 400, message: error.message };
  if (error instanceof TONotFoundError) return { status: 404, message: error.message };
  if (error instanceof TOConflictError) return { status: 409, message: error.message };
  if (error instanceof TOValueError) return { status: 422, message: error.message, issues: error.issues };
  if (isRefusedRequest(error)) return { status: error.statusCode, message: error.message };
  // A TODefinitionError is a wrong class, and so is a TONotUniqueError where every id is a primary key.
  return { status: 500, message: "The server failed. Its log says why." };
}

/** Fastify's own refusals, such as malformed JSON or a body that is too large. */
function isRefusedRequest(error: unknown): error is Error & { statusCode: number } {
  const status = error instanceof Error && "statusCode" in error ? Number(error.statusCode) : NaN;
  return status >= 400 && status < 500;
}
