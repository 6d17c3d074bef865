import { Prop, TO } from "toman";
import { photoName } from "./rules";

@TO({
  id: "p.id = :id",
  read: "from Photo p",
  write: `update Photo p set p.name = :name,
    p.tags = :tags`,
})
export class AlbumPhotoTO {
  @Prop() id!: number;
  @Prop({ schema: photoName }) name!: string;
  // Not in `write`, so a body cannot set it.
  @Prop() description!: string | null;
  // Linked by label. The tags themselves stay.
  @Prop("tags.label") tags!: string[];
  @Prop() version!: number;
}
