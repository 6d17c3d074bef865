import { EntitySchema } from "typeorm";

export class Album {
  id!: number;
  name!: string;
}

export class Photo {
  id!: number;
  name!: string;
  description!: string;
  album!: Album | null;
}

const common = { id: { type: "integer", primary: true, generated: true }, name: { type: "varchar" } } as const;

// Schemas, because TypeORM's own decorators work only as legacy ones.
export const entities = [
  new EntitySchema<Album>({ name: "Album", target: Album, columns: common }),
  new EntitySchema<Photo>({
    name: "Photo",
    target: Photo,
    columns: { ...common, description: { type: "varchar" } },
    relations: { album: { type: "many-to-one", target: "Album" } },
  }),
];
