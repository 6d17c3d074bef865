import { ViewColumn, ViewEntity } from "typeorm";
import { Album } from "./photos";

/** A view entity, which has no primary key. */
@ViewEntity({
  expression: (ds) =>
    ds
      .createQueryBuilder(Album, "a")
      .innerJoin("a.photos", "p")
      .select("a.id", "albumId")
      .addSelect("a.name", "name")
      .addSelect("MAX(p.views)", "topViews")
      .groupBy("a.id")
      .addGroupBy("a.name"),
})
export class AlbumStats {
  @ViewColumn() albumId!: number;
  @ViewColumn() name!: string;
  @ViewColumn() topViews!: number;
}
