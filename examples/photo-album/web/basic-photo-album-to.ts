import { Index, TO } from "toman";

/** What a photo's screen shows, and the two fields that it may change. */
@TO({
  id: "p.id = :photoId",
  read: "select p.id, p.name, p.description, p.album.name from Photo p",
  write: "update Photo p set p.name = :photoName, p.description = :photoDescription",
})
export class BasicPhotoAlbumTO {
  @Index(0) photoId!: number;
  @Index(1) photoName!: string;
  @Index(2) photoDescription!: string | null;
  @Index(3) albumName!: string | null;
}
