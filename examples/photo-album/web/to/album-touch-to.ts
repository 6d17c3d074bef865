import { Prop, TO } from "toman";

// An update of it only advances the album's version.
@TO({
  id: "a.id = :id",
  read: "from Album a",
  write: "update Album a set a.name = a.name",
})
export class AlbumTouchTO {
  @Prop() id!: number;
}
