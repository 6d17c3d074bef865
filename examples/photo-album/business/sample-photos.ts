import type { EntityManager } from "typeorm";
import { Album } from "./entities/album";
import { Photo } from "./entities/photo";
import { Tag } from "./entities/tag";

const ALBUMS = ["Seaside", "Mountains", "Forest", "Desert"] as const;

const PHOTOS: [name: string, description: string | null, album: (typeof ALBUMS)[number] | null][] = [
  ["Harbour", "Boats at dawn", "Seaside"],
  ["Lighthouse", null, "Seaside"],
  ["Summit", "Above the clouds", "Mountains"],
  ["Stray", "In no album yet", null],
  ["Old oaks", "Moss on every branch", "Forest"],
  ["Dunes", "Ripples before the wind", "Desert"],
  ["Sea mist", "The headland, nearly gone", "Seaside"],
  ["Glacier", "Blue ice at noon", "Mountains"],
  ["Oasis", "Palms and still water", "Desert"],
  ["Clearing", "Light after the rain", "Forest"],
  ["North ridge", "The long way up", "Mountains"],
  ["Low tide", "Pools among the rocks", "Seaside"],
  ["Birches", "The first yellow leaves", "Forest"],
  ["Salt flat", "No horizon at all", "Desert"],
  ["Tarn", "Too cold to swim", "Mountains"],
  ["Open sea", "From the ferry's stern", "Seaside"],
  ["Ferns", null, "Forest"],
  ["Mesa", "Red rock at sunset", "Desert"],
  ["Test shot", null, null],
  ["Pass", "Snow in June", "Mountains"],
  ["Breakwater", "A storm on its way", "Seaside"],
  ["Canopy", "Looking straight up", "Forest"],
  ["Dry river", "Waiting for winter", "Desert"],
  ["Alpenglow", "Ten minutes of pink", "Mountains"],
  ["Seagrass", "Behind the beach", "Seaside"],
  ["Footbridge", "One at a time", "Forest"],
  ["Mirage", "It looked like a lake", "Desert"],
  ["Scree", "Two steps up, one down", "Mountains"],
  ["Chalk cliffs", "Gulls on every ledge", "Seaside"],
  ["Pines", "The end of the season", "Forest"],
];

const TAGGED: Record<string, string[]> = {
  favourite: ["Harbour", "Summit", "Dunes", "Clearing", "Alpenglow"],
  print: ["Lighthouse", "Mesa", "Birches"],
  sky: ["Summit", "Mesa", "Breakwater", "Alpenglow", "Salt flat"],
  trees: ["Old oaks", "Oasis", "Birches", "Canopy", "Pines"],
  water: ["Harbour", "Oasis", "Low tide", "Tarn", "Open sea", "Breakwater"],
};

/** Gives a new database something to show, and leaves one that is in use alone. */
export async function addSamplePhotos(manager: EntityManager): Promise<void> {
  if ((await manager.exists(Album)) || (await manager.exists(Photo))) return;

  const albums = await manager.save(
    Album,
    ALBUMS.map((name) => ({ name })),
  );
  const tags = await manager.find(Tag);
  await manager.save(
    Photo,
    PHOTOS.map(([name, description, album]) => ({
      name,
      description,
      album: albums.find((one) => one.name === album) ?? null,
      tags: tags.filter(({ label }) => TAGGED[label]?.includes(name)),
    })),
  );
}
