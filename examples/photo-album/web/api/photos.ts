import type { FastifyInstance } from "fastify";
import type { TOManager } from "toman";
import type { Trace } from "../../business";
import { AlbumTouchTO } from "../to/album-touch-to";
import { PhotoTO } from "../to/photo-to";
import { bodyWithId, endpoint, pageOf } from "./endpoint";

const HAS_TAG = "exists (select t.id from p.tags t where t.label = :tag)";

export function addPhotoRoutes(server: FastifyInstance, toMan: TOManager, trace: Trace): void {
  const classes = [PhotoTO];

  /** Reads the photo back in the same transaction, for its album's name and the fields that the body lacked. */
  function save(photo: PhotoTO, write: "insertTO" | "updateTO"): Promise<PhotoTO> {
    return toMan.transaction(async (tx) => {
      await touchAlbumsOf(tx, photo);
      await tx[write](photo);
      return tx.findTOOrFail(PhotoTO, photo.id);
    });
  }

  server.get(
    "/api/photos",
    endpoint(trace, {
      classes,
      answer({ query: { tag, ...request } }) {
        const photos = tag ? toMan.createQuery(PhotoTO, HAS_TAG, { tag }) : toMan.createQuery(PhotoTO);
        return pageOf(photos, request, ["name", "description"]);
      },
    }),
  );

  server.get(
    "/api/photos/:id",
    endpoint(trace, {
      classes,
      answer: async ({ id }) => ({ data: await toMan.findTOOrFail(PhotoTO, id) }),
    }),
  );

  server.post(
    "/api/photos",
    endpoint(trace, {
      classes,
      async answer({ body, reply }) {
        const data = await save(toMan.fromJSON(PhotoTO, body, { for: "insert" }), "insertTO");
        reply.code(201).header("location", `/api/photos/${data.id}`);
        return { data };
      },
    }),
  );

  server.patch(
    "/api/photos/:id",
    endpoint(trace, {
      classes,
      async answer(call) {
        return { data: await save(toMan.fromJSON(PhotoTO, bodyWithId(call), { for: "update" }), "updateTO") };
      },
    }),
  );

  server.delete(
    "/api/photos/:id",
    endpoint(trace, {
      classes,
      async answer({ id, query }) {
        const photo = toMan.fromJSON(PhotoTO, { id, version: query.version });
        await toMan.transaction(async (tx) => {
          await touchAlbumsOf(tx, photo);
          await tx.deleteTO(photo);
        });
      },
    }),
  );
}

/**
 * An album's save deletes the photos that it leaves out. So a photo's own write advances the version of the album that
 * it is in and of the one that it joins, and a save that has not seen the write is a conflict.
 */
async function touchAlbumsOf(tx: TOManager, photo: PhotoTO): Promise<void> {
  const stored = photo.id === undefined ? null : await tx.findTO(PhotoTO, photo.id);
  const ids = [stored?.albumId, photo.albumId].filter((id) => typeof id === "number");
  if (ids.length > 0)
    await tx
      .createQuery(AlbumTouchTO)
      .filter({ id: { in: ids } })
      .update({});
}
