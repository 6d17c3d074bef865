import { STATUS_CODES } from "node:http";
import type { FastifyReply } from "fastify";
import { problemOf } from "toman";

interface Problem {
  status: number;
  title: string;
  detail: string;
}

export const problem = (status: number, detail: string): Problem => ({ status, title: STATUS_CODES[status]!, detail });

/** What the client is told: a fault of its request, or only that the server failed. */
export function failureOf(error: unknown): Problem {
  return problemOf(error) ?? refusalOf(error) ?? problem(500, "The server failed. Its log says why.");
}

export function sendProblem(reply: FastifyReply, sent: Problem): void {
  reply.code(sent.status).type("application/problem+json").send(sent);
}

/** Fastify's own refusals, such as malformed JSON or a body that is too large. */
function refusalOf(error: unknown): Problem | undefined {
  if (!(error instanceof Error && "statusCode" in error)) return undefined;
  const status = Number(error.statusCode);
  return status >= 400 && status < 500 ? problem(status, error.message) : undefined;
}
