import type { FastifyInstance } from "fastify";
import type { TOManager } from "toman";
import type { Trace } from "../../business";
import { TagTO } from "../to/tag-to";
import { endpoint, pageOf } from "./endpoint";

export function addTagRoutes(server: FastifyInstance, toMan: TOManager, trace: Trace): void {
  server.get(
    "/api/tags",
    endpoint(trace, {
      classes: [TagTO],
      answer: ({ query }) => pageOf(toMan.createQuery(TagTO), query),
    }),
  );
}
