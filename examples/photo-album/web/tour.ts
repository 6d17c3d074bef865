import type { TOManager } from "toman";
import { BasicPhotoAlbumTO } from "./basic-photo-album-to";

/** Lists, finds and updates photos, knowing nothing but a TO class and the manager. */
export async function tour(toMan: TOManager, out: Pick<Console, "log" | "table">): Promise<void> {
  toMan.validate(BasicPhotoAlbumTO);

  out.log("\nList the first photos");
  const photos = await toMan.createQuery(BasicPhotoAlbumTO, "order by p.id").limit(5).getResults();
  out.table(photos);

  out.log("\nList one album");
  out.table(await toMan.createQuery(BasicPhotoAlbumTO, "p.album.name = :album", { album: "Seaside" }).getResults());

  const [first] = photos;
  if (!first) return;

  out.log("\nFind a photo and update it, in one transaction");
  await toMan.transaction(async () => {
    const photo = await toMan.findTOOrFail(BasicPhotoAlbumTO, first.photoId);
    photo.photoDescription = `${photo.photoDescription ?? ""}!`;
    await toMan.updateTO(photo);
  });

  out.log("\nFind it again");
  out.table([await toMan.findTO(BasicPhotoAlbumTO, first.photoId)]);
}
