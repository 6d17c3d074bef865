import { Prop, Ref, TO } from "toman";
import { AlbumPhotoTO } from "./album-photo-to";
import { albumName } from "./rules";

@TO({
  id: "a.id = :id",
  read: "from Album a",
  write: `update Album a set a.name = :name,
    a.photos = :photos`,
})
export class AlbumContentsTO {
  @Prop() id!: number;
  @Prop({ schema: albumName }) name!: string;
  @Prop() version!: number;
  // Owned: a save adds, changes and deletes them.
  @Ref(() => AlbumPhotoTO, {
    path: "a.photos",
    orderBy: "p.name",
    owned: true,
  })
  photos!: AlbumPhotoTO[];
}
