import { desc, eq, gte, sql } from "drizzle-orm";
import { TOManager } from "toman";
import { MoreThanOrEqual } from "typeorm";
import { checkedRace } from "../support/measure";
import { SIZES, Track, TrackTO } from "../support/model";
import type { Job, Setting } from "./job";

// Left joins keep each planner on the track's index, which is faster for everyone.
export const SELECT = `select t.id, t.name, t.composer, t.milliseconds, a.title, r.name
  from track t left join album a on a.id = t.album_id left join artist r on r.id = a.artist_id`;
const RELATIONS = { album: { artist: true } };
const PAGE = 20;
const AT_ONCE = 50;

export const fromRow = (row: unknown[]) => ({
  id: row[0],
  name: row[1],
  composer: row[2],
  milliseconds: row[3],
  album: row[4],
  artist: row[5],
});

export const idOf = (i: number): number => 1 + ((i * 37) % SIZES.tracks);

function fromEntity({ id, name, composer, milliseconds, album }: Track) {
  return { id, name, composer, milliseconds, album: album.title, artist: album.artist.name };
}

/** The same six fields over two joins, in each peer's terms. */
export function queries({ ds, drizzle, kysely, tables: { track, album, artist } }: Setting) {
  const { id, name, composer, milliseconds } = track;
  return {
    drizzle: () =>
      drizzle
        .select({ id, name, composer, milliseconds, album: album.title, artist: artist.name })
        .from(track)
        .leftJoin(album, eq(album.id, track.albumId))
        .leftJoin(artist, eq(artist.id, album.artistId)),
    kysely: () =>
      kysely
        .selectFrom("track as t")
        .leftJoin("album as a", "a.id", "t.album_id")
        .leftJoin("artist as r", "r.id", "a.artist_id")
        .select(["t.id", "t.name", "t.composer", "t.milliseconds", "a.title as album", "r.name as artist"]),
    raw: () =>
      ds
        .createQueryBuilder(Track, "t")
        .leftJoin("t.album", "a")
        .leftJoin("a.artist", "r")
        .select([
          "t.id AS id",
          "t.name AS name",
          "t.composer AS composer",
          "t.milliseconds AS milliseconds",
          "a.title AS album",
          "r.name AS artist",
        ]),
  };
}

/** Each peer's way to one track. */
function finders(setting: Setting) {
  const { ds, byHand, tables } = setting;
  const prepared = queries(setting)
    .drizzle()
    .where(eq(tables.track.id, sql.placeholder("id")))
    .prepare("find_one");
  return {
    driver: byHand.selectOne(`${SELECT} where t.id = ?`, fromRow),
    drizzle: prepared.get
      ? (id: number) => prepared.get({ id })
      : async (id: number) => (await prepared.execute({ id }))[0],
    entity: async (id: number) =>
      fromEntity((await ds.manager.findOne(Track, { where: { id }, relations: RELATIONS }))!),
  };
}

export const concurrentFinds: Job = (setting) => {
  const toMan = new TOManager(setting.ds, { batchFinds: true });
  const { driver, drizzle, entity } = finders(setting);
  const atOnce = (find: (id: number) => unknown) => (i: number) =>
    Promise.all(Array.from({ length: AT_ONCE }, (_, n) => find(idOf(i * AT_ONCE + n))));
  return checkedRace({
    driver: atOnce(driver),
    toman: atOnce((id) => toMan.findTO(TrackTO, id)),
    Drizzle: atOnce(drizzle),
    entities: atOnce(entity),
  });
};

export const findOne: Job = (setting) => {
  const { toMan } = setting;
  const query = queries(setting);
  const { driver, drizzle, entity } = finders(setting);
  return checkedRace({
    driver: (i) => driver(idOf(i)),
    toman: (i) => toMan.findTO(TrackTO, idOf(i)),
    Drizzle: (i) => drizzle(idOf(i)),
    Kysely: (i) => query.kysely().where("t.id", "=", idOf(i)).executeTakeFirst(),
    getRawMany: async (i) =>
      (
        await query
          .raw()
          .where("t.id = :id", { id: idOf(i) })
          .getRawMany()
      )[0],
    entities: (i) => entity(idOf(i)),
  });
};

export const list: Job = (setting) => {
  const { toMan, ds, byHand, tables } = setting;
  const query = queries(setting);
  const driver = byHand.select(`${SELECT} order by t.id`, (rows) => rows.map(fromRow));
  const prepared = query.drizzle().orderBy(tables.track.id).prepare("list");
  return checkedRace({
    driver: () => driver(),
    toman: () => toMan.createQuery(TrackTO, "order by t.id").getResults(),
    Drizzle: () => prepared.execute(),
    Kysely: () => query.kysely().orderBy("t.id").execute(),
    getRawMany: () => query.raw().orderBy("t.id").getRawMany(),
    entities: async () =>
      (await ds.manager.find(Track, { relations: RELATIONS, order: { id: "ASC" } })).map(fromEntity),
  });
};

/** Everyone reads one row more, to know whether there is a next page. Only toman also makes a cursor. */
export const page: Job = (setting) => {
  const { toMan, ds, byHand, tables } = setting;
  const { id, milliseconds } = tables.track;
  const query = queries(setting);
  const least = (i: number): number => 100_000 + (i % 100);
  const cut = <T>(rows: T[]): T[] => rows.slice(0, PAGE);
  const driver = byHand.select(
    `${SELECT} where t.milliseconds >= ? order by t.milliseconds desc, t.id desc limit ?`,
    (rows) => cut(rows).map(fromRow),
  );
  return checkedRace({
    driver: (i) => driver(least(i), PAGE + 1),
    toman: async (i) =>
      (
        await toMan
          .createQuery(TrackTO)
          .filter({ milliseconds: { gte: least(i) } })
          .sort("-milliseconds")
          .getPage({ size: PAGE })
      ).items,
    Drizzle: async (i) =>
      cut(
        await query
          .drizzle()
          .where(gte(milliseconds, least(i)))
          .orderBy(desc(milliseconds), desc(id))
          .limit(PAGE + 1),
      ),
    Kysely: async (i) =>
      cut(
        await query
          .kysely()
          .where("t.milliseconds", ">=", least(i))
          .orderBy("t.milliseconds", "desc")
          .orderBy("t.id", "desc")
          .limit(PAGE + 1)
          .execute(),
      ),
    getRawMany: async (i) =>
      cut(
        await query
          .raw()
          .where("t.milliseconds >= :least", { least: least(i) })
          .orderBy({ "t.milliseconds": "DESC", "t.id": "DESC" })
          .limit(PAGE + 1)
          .getRawMany(),
      ),
    entities: async (i) => {
      const where = { milliseconds: MoreThanOrEqual(least(i)) };
      return cut(
        await ds.manager.find(Track, {
          where,
          relations: RELATIONS,
          order: { milliseconds: "DESC", id: "DESC" },
          take: PAGE + 1,
        }),
      ).map(fromEntity);
    },
  });
};
