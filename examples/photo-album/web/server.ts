import { fastify, type FastifyInstance, type FastifyReply } from "fastify";
import type { TOManager } from "toman";
import type { Trace } from "../business";
import { addAlbumRoutes } from "./api/albums";
import { addPhotoRoutes } from "./api/photos";
import { failureOf, problem, sendProblem } from "./api/failures";
import { addSchemaRoute } from "./api/schemas";
import { addTagRoutes } from "./api/tags";
import { addPageRoutes } from "./page-files";
import { AlbumTouchTO } from "./to/album-touch-to";
import { sources } from "./to/sources";

export interface ServerOptions {
  toMan: TOManager;
  trace: Trace;
  /** Hears the error behind each 500, which the client does not. */
  report(error: unknown): void;
}

const HEADERS = {
  // Trusted Types make the browser refuse `innerHTML`, so text from the database cannot become markup.
  "content-security-policy": "default-src 'self'; frame-ancestors 'none'; require-trusted-types-for 'script'",
  "x-content-type-options": "nosniff",
  "cache-control": "no-store",
};

/** The whole web tier: a JSON API and a page, over a manager that has never heard of their TO classes. */
export function createServer({ toMan, trace, report }: ServerOptions): FastifyInstance {
  toMan.validate(...sources.keys(), AlbumTouchTO);

  function fail(error: unknown, _request: unknown, reply: FastifyReply): void {
    const failure = failureOf(error);
    if (failure.status === 500) report(error);
    sendProblem(reply, failure);
  }

  // A browser opens connections that it never uses, and they would hold up Ctrl-C.
  const server = fastify({ forceCloseConnections: true, frameworkErrors: fail });
  server.addHook("onRequest", async (_request, reply) => {
    reply.headers(HEADERS);
  });
  server.setErrorHandler(fail);
  server.setNotFoundHandler((_request, reply) => sendProblem(reply, problem(404, "There is no such route.")));

  addPhotoRoutes(server, toMan, trace);
  addAlbumRoutes(server, toMan, trace);
  addTagRoutes(server, toMan, trace);
  addSchemaRoute(server, toMan);
  addPageRoutes(server);
  return server;
}
