import { Prop, TO } from "toman";
import { description, photoName } from "./rules";

@TO({
  id: "p.id = :id",
  read: "from Photo p",
  write: `update Photo p set p.name = :name,
    p.description = :description,
    p.album.id = :albumId`,
})
export class PhotoTO {
  @Prop() id!: number;
  @Prop({ schema: photoName }) name!: string;
  @Prop({ schema: description })
  description!: string | null;
  @Prop() albumId!: number | null;
  @Prop() albumName!: string | null;
  // Reading it makes a stale write a conflict.
  @Prop() version!: number;
}
