import type { EntityManager } from "typeorm";
import { Album } from "./entities/album";
import { Photo } from "./entities/photo";

/** Gives a new database something to show, and leaves one that is in use alone. */
export async function addSamplePhotos(manager: EntityManager): Promise<void> {
  if ((await manager.exists(Album)) || (await manager.exists(Photo))) return;

  const [seaside, mountains] = await manager.save(Album, [{ name: "Seaside" }, { name: "Mountains" }]);
  await manager.save(Photo, [
    { name: "Harbour", description: "Boats at dawn", album: seaside },
    { name: "Lighthouse", description: null, album: seaside },
    { name: "Summit", description: "Above the clouds", album: mountains },
    { name: "Stray", description: "In no album yet", album: null },
  ]);
}
