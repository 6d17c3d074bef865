import { Index, TO, type TOManager } from "toman";

/** The README's class, for tests that need any ordinary TO. */
@TO({
  id: "p.id = :photoId",
  read: "select p.id, p.name, p.description, p.album.name from Photo p",
  write: "update Photo p set p.name = :photoName, p.description = :photoDescription",
})
export class PhotoTO {
  @Index(0) photoId!: number;
  @Index(1) photoName!: string;
  @Index(2) photoDescription!: string | null;
  @Index(3) albumName!: string | null;
}

/** Changes a photo's name through the given manager. */
export async function renamePhoto(toMan: TOManager, id: number, photoName: string): Promise<void> {
  await toMan.updateTO(Object.assign(await toMan.findTOOrFail(PhotoTO, id), { photoName }));
}
