import type { FastifyInstance } from "fastify";
import type { TOManager } from "toman";
import type { Trace } from "../../business";
import { AlbumContentsTO } from "../to/album-contents-to";
import { AlbumPhotoTO } from "../to/album-photo-to";
import { AlbumSummaryTO } from "../to/album-summary-to";
import { AlbumTO } from "../to/album-to";
import { PhotoTO } from "../to/photo-to";
import { bodyWithId, endpoint, pageOf } from "./endpoint";

export function addAlbumRoutes(server: FastifyInstance, toMan: TOManager, trace: Trace): void {
  server.get(
    "/api/albums",
    endpoint(trace, {
      classes: [AlbumSummaryTO],
      answer: ({ query }) => pageOf(toMan.createQuery(AlbumSummaryTO), query),
    }),
  );

  server.get(
    "/api/albums/:id",
    endpoint(trace, {
      classes: [AlbumTO, AlbumSummaryTO, PhotoTO],
      answer: async ({ id }) => ({ data: await toMan.findTOOrFail(AlbumTO, id) }),
    }),
  );

  const classes = [AlbumContentsTO, AlbumPhotoTO];

  server.get(
    "/api/albums/:id/contents",
    endpoint(trace, {
      classes,
      answer: async ({ id }) => ({ data: await toMan.findTOOrFail(AlbumContentsTO, id) }),
    }),
  );

  server.patch(
    "/api/albums/:id/contents",
    endpoint(trace, {
      classes,
      async answer(call) {
        const album = toMan.fromJSON(AlbumContentsTO, bodyWithId(call), { for: "update" });
        return toMan.transaction(async (tx) => {
          await tx.updateTO(album);
          return { data: await tx.findTOOrFail(AlbumContentsTO, album.id) };
        });
      },
    }),
  );
}
