import { Index, Ref, TO } from "toman";
import * as orm from "typeorm";

export const SIZES = { artists: 250, albums: 350, tracks: 3_500 };

@orm.Entity("artist")
export class Artist {
  @orm.PrimaryColumn("integer") id!: number;
  @orm.Column("varchar", { length: 100 }) name!: string;
  @orm.OneToMany(() => Album, (album) => album.artist) albums!: Album[];
}

@orm.Entity("album")
export class Album {
  @orm.PrimaryColumn("integer") id!: number;
  @orm.Column("varchar", { length: 100 }) title!: string;
  @orm.Index()
  @orm.ManyToOne(() => Artist, (artist) => artist.albums, { nullable: false })
  @orm.JoinColumn({ name: "artist_id" })
  artist!: Artist;
  @orm.OneToMany(() => Track, (track) => track.album) tracks!: Track[];
}

@orm.Entity("track")
@orm.Index(["milliseconds", "id"])
export class Track {
  @orm.PrimaryColumn("integer") id!: number;
  @orm.Column("varchar", { length: 100 }) name!: string;
  @orm.Column("varchar", { length: 100, nullable: true }) composer!: string | null;
  @orm.Column("integer") milliseconds!: number;
  @orm.Column("integer") bytes!: number;
  @orm.Index()
  @orm.ManyToOne(() => Album, (album) => album.tracks, { nullable: false })
  @orm.JoinColumn({ name: "album_id" })
  album!: Album;
}

@TO({
  id: "t.id = :id",
  read: "select t.id, t.name, t.composer, t.milliseconds, t.album.title, t.album.artist.name from Track t",
  write: "update Track t set t.name = :name, t.composer = :composer",
})
export class TrackTO {
  @Index(0) id!: number;
  @Index(1) name!: string;
  @Index(2) composer!: string | null;
  @Index(3) milliseconds!: number;
  @Index(4) album!: string;
  @Index(5) artist!: string;
}

@TO({ read: "select t.id, t.name, t.milliseconds from Track t" })
export class LeafTO {
  @Index(0) id!: number;
  @Index(1) name!: string;
  @Index(2) milliseconds!: number;
}

@TO({ read: "select a.id, a.title from Album a" })
class AlbumTO {
  @Index(0) id!: number;
  @Index(1) title!: string;
  @Ref(() => LeafTO, { path: "a.tracks", orderBy: "t.id" }) tracks!: LeafTO[];
}

@TO({ read: "select r.id, r.name from Artist r order by r.id" })
export class ArtistTO {
  @Index(0) id!: number;
  @Index(1) name!: string;
  @Ref(() => AlbumTO, { path: "r.albums", orderBy: "a.id" }) albums!: AlbumTO[];
}

/** The same rows on every run, from a linear congruential generator. */
export async function fill({ manager }: orm.DataSource): Promise<void> {
  let state = 20_240_229;
  const below = (limit: number): number =>
    ((state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0) >>> 8) % limit;
  const word = (): string => Array.from({ length: 3 + below(6) }, () => String.fromCharCode(97 + below(26))).join("");
  const words = (): string => Array.from({ length: 1 + below(4) }, word).join(" ");
  const insert = async (table: orm.EntityTarget<object>, count: number, row: () => object): Promise<void> => {
    const rows = Array.from({ length: count }, (_, i) => ({ id: i + 1, ...row() }));
    for (let i = 0; i < count; i += 500) await manager.insert(table, rows.slice(i, i + 500));
  };
  await insert(Artist, SIZES.artists, () => ({ name: words() }));
  await insert(Album, SIZES.albums, () => ({ title: words(), artist: { id: 1 + below(SIZES.artists) } }));
  await insert(Track, SIZES.tracks, () => ({
    name: words(),
    composer: below(4) === 0 ? null : words(),
    milliseconds: 60_000 + below(500_000),
    bytes: below(9_000_000),
    album: { id: 1 + below(SIZES.albums) },
  }));
}
