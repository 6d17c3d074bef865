import { Expr, Prop, Ref } from "toman";
import { declareTO } from "../support";

export const props = <Name extends string>(...names: Name[]) =>
  Object.fromEntries(names.map((name) => [name, Prop()])) as Record<Name, ReturnType<typeof Prop>>;

export const idsOf = async (query: { getResults(): Promise<any[]> }) => (await query.getResults()).map((to) => to.id);

export const PersonTO: any = declareTO(
  { id: "p.id = :id", read: "from Person p" },
  {
    ...props("id", "lastName"),
    mentor: Ref(() => PersonTO, { path: "p.mentor" }),
    albums: Ref(() => AlbumTO, { path: "p.albums" }),
  },
  "PersonTO",
);

export const AlbumTO: any = declareTO(
  { id: "a.id = :id", read: "from Album a" },
  {
    ...props("id", "name"),
    size: Expr("size(a.photos)"),
    owner: Ref(() => PersonTO, { path: "a.owner" }),
    photos: Ref(() => PhotoTO, { path: "a.photos" }),
  },
  "AlbumTO",
);

export const TagTO: any = declareTO({ read: "from Tag t" }, props("id", "label"), "TagTO");

export const PhotoTO: any = declareTO(
  { id: "p.id = :id", read: "from Photo p", write: "update Photo p set p.views = :views" },
  {
    ...props("id", "name", "description", "views", "rating", "price", "visibility"),
    album: Ref(() => AlbumTO, { path: "p.album" }),
    tags: Ref(() => TagTO, { path: "p.tags" }),
    labels: Prop("tags.label"),
    tagIds: Prop("tags.id"),
  },
  "PhotoTO",
);
