import type { FastifyInstance } from "fastify";
import { type TOManager, TOValueError } from "toman";
import { isForeignKeyViolation, type Trace } from "../../business";
import { PhotoTO } from "../to/photo-to";
import { endpoint } from "./endpoint";
import { list, LIST_PARAMETERS } from "./list";
import { changedPhoto, newPhoto } from "./photo-body";
import { single } from "./query-string";

export function addPhotoRoutes(server: FastifyInstance, toMan: TOManager, trace: Trace): void {
  const classes = [PhotoTO];

  /** Reads the photo back in the same transaction, for its album's name and the fields that the body lacked. */
  async function save(photo: PhotoTO, write: "insertTO" | "updateTO"): Promise<PhotoTO> {
    try {
      return await toMan.transaction(async (tx) => {
        await tx[write](photo);
        return tx.findTOOrFail(PhotoTO, photo.id);
      });
    } catch (error) {
      if (!isForeignKeyViolation(error)) throw error;
      throw new TOValueError("The photo was not saved:", [{ path: "albumId", message: "there is no such album" }]);
    }
  }

  server.get(
    "/api/photos",
    endpoint(trace, {
      classes,
      parameters: LIST_PARAMETERS,
      answer: ({ query }) => list(toMan, PhotoTO, query),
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
        const data = await save(newPhoto(toMan, body), "insertTO");
        reply.code(201).header("location", `/api/photos/${data.id}`);
        return { data };
      },
    }),
  );

  server.patch(
    "/api/photos/:id",
    endpoint(trace, {
      classes,
      answer: async ({ id, body }) => ({ data: await save(changedPhoto(toMan, id, body), "updateTO") }),
    }),
  );

  server.delete(
    "/api/photos/:id",
    endpoint(trace, {
      classes,
      parameters: ["version"],
      answer: ({ id, query }) => toMan.deleteTO(toMan.fromJSON(PhotoTO, { id, version: single(query, "version") })),
    }),
  );
}
