import { Index, TO } from "toman/decorators";

@TO({
  id: "p.id = :id",
  read: "select p.id, p.name, p.description, p.album.name from Photo p",
  write: "update Photo p set p.name = :name, p.description = :description",
})
export class PhotoTO {
  @Index(0) id!: number;
  @Index(1) name!: string;
  @Index(2) description!: string;
  @Index(3) albumName!: string | null;
}
