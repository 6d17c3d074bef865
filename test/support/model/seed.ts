import type { DataSource, EntityTarget, ObjectLiteral } from "typeorm";
import { Album, Comment, Order, Person, Photo, Print, Profile, Tag, Vote, Wall } from "./entities";

const deletedAt = new Date("2024-06-01T12:00:00Z");
const updatedAt = new Date("2024-05-01T12:00:00Z");
const prague = { city: "Prague", position: { latitude: 50.08, longitude: 14.43 } };
const lima = { city: "Lima", position: { latitude: -12.05, longitude: -77.04 } };

// Keys are generated in the order of the rows; each `id` is there to be read.
// prettier-ignore
const rows: [EntityTarget<ObjectLiteral>, ObjectLiteral[]][] = [
  [Profile, [
    { id: 1, bio: "Shoots at dawn", settings: { theme: "dark" } },
    { id: 2, bio: "Film only" },
    { id: 3, bio: "Belongs to nobody" },
  ]],
  [Person, [
    { id: 1, firstName: "Ada", lastName: "Novak", login: "ada", passwordHash: "x1", address: prague, profile: 1 },
    { id: 2, firstName: "Ben", lastName: "O'Hara", login: "ben", address: lima, profile: 2, mentor: 1 },
    { id: 3, firstName: "Cleo", lastName: "Šimek", login: "cleo", mentor: 2 },
    { id: 4, firstName: "Dev", lastName: "Novak", login: "dev", address: prague, mentor: 1 },
  ]],
  [Album, [
    { id: 1, name: "Seaside", owner: 1 },
    { id: 2, name: "Mountains", owner: 2 },
    { id: 3, name: "Empty", owner: 1 },
    { id: 4, name: "Binned", owner: 2, deletedAt },
  ]],
  [Photo, [
    { id: 1, name: "Harbour", description: "Boats at dawn", album: 1, views: 120, rating: 4.5, featured: true,
      visibility: "public", takenOn: "2023-07-01", price: 12.5 },
    { id: 2, name: "Lighthouse", album: 1, views: 45, rating: 3, visibility: "public", takenOn: "2023-07-02", price: 8 },
    { id: 3, name: "Dunes", description: "100% sand", album: 1, views: 45, visibility: "friends" },
    { id: 4, name: "Summit", description: "Above the clouds", album: 2, views: 300, rating: 5, featured: true,
      visibility: "public", takenOn: "2024-01-01", price: 20 },
    { id: 5, name: "Glacier", album: 2, views: 7, rating: 3, takenOn: "2023-12-31" },
    { id: 6, name: "Stray", description: "In no album" },
    { id: 7, name: "Leftover", description: "In a deleted album", album: 4, views: 2 },
    { id: 8, name: "Mistake", description: "Deleted", album: 1, views: 999, deletedAt },
  ].map((photo) => ({ ...photo, updatedAt }))],
  [Tag, [{ id: 1, label: "water" }, { id: 2, label: "dawn" }, { id: 3, label: "snow" }, { id: 4, label: "unused" }]],
  [Comment, [
    { id: 1, photo: 1, author: 2, text: "Lovely light" },
    { id: 2, photo: 1, text: "Where is this?" },
    { id: 3, photo: 4, author: 1, text: "Worth the climb" },
  ]],
  [Vote, [{ id: 4, photo: 1, author: 3, stars: 4 }, { id: 5, photo: 4, author: 3, stars: 5 }]],
  [Wall, [
    { room: "east", number: 1, colour: "white" },
    { room: "east", number: 2, colour: "grey" },
    { room: "west", number: 1, colour: "blue" },
  ]],
  [Print, [
    { id: 1, width: 60, photo: 1, wall: { room: "east", number: 1 } },
    { id: 2, width: 90, photo: 4, wall: { room: "east", number: 1 } },
    { id: 3, width: 30, photo: 2, wall: { room: "west", number: 1 } },
    { id: 4, width: 30, photo: 1 },
  ]],
  [Order, [
    { id: 1, from: "web", group: "prints", desc: "Gift wrap", count: 2, select: true, user: 1 },
    { id: 2, from: "shop", group: "prints", count: 1, select: false, user: 3 },
  ]],
];

const tagsOfPhoto = { 1: [1, 2], 2: [1], 4: [2, 3], 5: [1, 3], 8: [1] };

export async function seed(ds: DataSource): Promise<void> {
  await ds.transaction(async (manager) => {
    for (const [entity, values] of rows) {
      await manager.createQueryBuilder().insert().into(entity).values(values).updateEntity(false).execute();
    }
    for (const [photoId, tagIds] of Object.entries(tagsOfPhoto)) {
      await manager.createQueryBuilder().relation(Photo, "tags").of(Number(photoId)).add(tagIds);
    }
  });
}
