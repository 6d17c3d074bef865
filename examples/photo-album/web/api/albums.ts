import type { FastifyInstance } from "fastify";
import type { TOManager } from "toman";
import type { Trace } from "../../business";
import { AlbumSummaryTO } from "../to/album-summary-to";
import { AlbumTO } from "../to/album-to";
import { PhotoTO } from "../to/photo-to";
import { endpoint } from "./endpoint";
import { list, LIST_PARAMETERS } from "./list";

export function addAlbumRoutes(server: FastifyInstance, toMan: TOManager, trace: Trace): void {
  server.get(
    "/api/albums",
    endpoint(trace, {
      classes: [AlbumSummaryTO],
      parameters: LIST_PARAMETERS,
      answer: ({ query }) => list(toMan, AlbumSummaryTO, query),
    }),
  );

  server.get(
    "/api/albums/:id",
    endpoint(trace, {
      classes: [AlbumTO, AlbumSummaryTO, PhotoTO],
      answer: async ({ id }) => ({ data: await toMan.findTOOrFail(AlbumTO, id) }),
    }),
  );
}
