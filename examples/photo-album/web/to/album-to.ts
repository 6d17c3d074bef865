import { Ref } from "toman";
import { AlbumSummaryTO } from "./album-summary-to";
import { PhotoTO } from "./photo-to";

export class AlbumTO extends AlbumSummaryTO {
  @Ref(() => PhotoTO, {
    path: "a.photos",
    orderBy: "p.name",
  })
  photos!: PhotoTO[];
}
