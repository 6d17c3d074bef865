import { Expr, Prop, TO } from "toman";

@TO({ id: "a.id = :id", read: "from Album a" })
export class AlbumSummaryTO {
  @Prop() id!: number;
  @Prop() name!: string;
  @Expr("size(a.photos)") photoCount!: number;
}
