import { Index, TO } from "toman";

@TO({
  id: "p.id = :id",
  read: "select p.id, p.name, p.version from Photo p",
  write: "update Photo p set p.name = :name",
})
export class PhotoTO {
  @Index(0) id!: number;
  @Index(1) name!: string;
  @Index(2) version!: number;
}
