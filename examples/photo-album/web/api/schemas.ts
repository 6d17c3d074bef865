import type { FastifyInstance } from "fastify";
import type { TOClass, TOManager } from "toman";
import { AlbumContentsTO } from "../to/album-contents-to";
import { AlbumSummaryTO } from "../to/album-summary-to";
import { AlbumTO } from "../to/album-to";
import { PhotoTO } from "../to/photo-to";
import { TagTO } from "../to/tag-to";

/** A JSON Schema of each answer's `data` and of each body, for a client to check or generate code with. */
export function addSchemaRoute(server: FastifyInstance, toMan: TOManager): void {
  const describe = (cls: TOClass, purpose: "read" | "insert" | "update") =>
    toMan.schemaOf(cls, purpose)["~standard"].jsonSchema.input({ target: "draft-2020-12" });

  const data = {
    photo: describe(PhotoTO, "read"),
    newPhoto: describe(PhotoTO, "insert"),
    photoChanges: describe(PhotoTO, "update"),
    albumSummary: describe(AlbumSummaryTO, "read"),
    album: describe(AlbumTO, "read"),
    albumContents: describe(AlbumContentsTO, "read"),
    albumContentsChanges: describe(AlbumContentsTO, "update"),
    tag: describe(TagTO, "read"),
  };
  server.get("/api/schemas", async () => ({ data }));
}
