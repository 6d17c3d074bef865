import { checkedRace } from "../support/measure";
import { Artist, ArtistTO } from "../support/model";
import type { Job, Setting } from "./job";

function threeStatements({ byHand }: Setting) {
  const allArtists = byHand.select("select id, name from artist order by id", (rows) => rows);
  const albumsOf = byHand.selectIn("select id, title, artist_id from album where artist_id in (*) order by id");
  const tracksOf = byHand.selectIn(
    "select id, name, milliseconds, album_id from track where album_id in (*) order by id",
  );
  return async () => {
    const artists = new Map<number, { id: number; name: string; albums: object[] }>();
    for (const [id, name] of await allArtists()) artists.set(id, { id, name, albums: [] });
    const albums = new Map<number, { id: number; title: string; tracks: object[] }>();
    for (const row of await albumsOf([...artists.keys()])) {
      const album = { id: row[0], title: row[1], tracks: [] };
      albums.set(album.id, album);
      artists.get(row[2])!.albums.push(album);
    }
    for (const row of await tracksOf([...albums.keys()]))
      albums.get(row[3])!.tracks.push({ id: row[0], name: row[1], milliseconds: row[2] });
    return [...artists.values()];
  };
}

function relational({ drizzle, tables: { artist, album, track } }: Setting) {
  const tracks = { columns: { id: true, name: true, milliseconds: true }, orderBy: track.id };
  const albums = { columns: { id: true, title: true }, orderBy: album.id, with: { tracks } };
  const prepared = drizzle.query.artist.findMany({ orderBy: artist.id, with: { albums } }).prepare("nested");
  return () => prepared.execute();
}

export const nested: Job = (setting) => {
  const { toMan, ds, name } = setting;
  const contenders = {
    driver: threeStatements(setting),
    toman: () => toMan.createQuery(ArtistTO).getResults(),
    // MariaDB has neither the lateral joins nor the correlated derived tables that this API writes.
    Drizzle: name === "MariaDB" ? undefined : relational(setting),
    entities: async () => {
      const order = { id: "ASC", albums: { id: "ASC", tracks: { id: "ASC" } } } as const;
      return (await ds.manager.find(Artist, { relations: { albums: { tracks: true } }, order })).map(
        ({ id, name, albums }) => ({
          id,
          name,
          albums: albums.map(({ id, title, tracks }) => ({
            id,
            title,
            tracks: tracks.map(({ id, name, milliseconds }) => ({ id, name, milliseconds })),
          })),
        }),
      );
    },
  };
  return checkedRace(contenders);
};
