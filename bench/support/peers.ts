/* eslint-disable @typescript-eslint/no-explicit-any -- Drizzle's three dialects share an API, but no type */
import { relations } from "drizzle-orm";
import { drizzle as drizzleSqlite } from "drizzle-orm/better-sqlite3";
import * as mysqlCore from "drizzle-orm/mysql-core";
import { drizzle as drizzleMysql } from "drizzle-orm/mysql2";
import { drizzle as drizzlePostgres } from "drizzle-orm/node-postgres";
import * as pgCore from "drizzle-orm/pg-core";
import * as sqliteCore from "drizzle-orm/sqlite-core";
import { Kysely, MysqlDialect, PostgresDialect, SqliteDialect } from "kysely";
import type { Pool as MysqlPool } from "mysql2";
import type { Pool } from "pg";
import type { Database } from "./database";

/** The driver by hand. Each statement is prepared once, and gives its rows as arrays. */
export interface ByHand {
  /** `?` stands for a value. The answer comes at once on SQLite. */
  select<T>(sql: string, map: (rows: any[][]) => T): (...values: unknown[]) => T | Promise<T>;
  selectOne<T>(sql: string, map: (row: any[]) => T): (id: unknown) => T | Promise<T>;
  /** `(*)` stands for the list of keys. */
  selectIn(sql: string): (keys: number[]) => any[][] | Promise<any[][]>;
  update(sql: string): (...values: unknown[]) => unknown;
}

export interface Peers {
  byHand: ByHand;
  drizzle: any;
  tables: ReturnType<typeof drizzleSchema>;
  kysely: Kysely<any>;
}

function drizzleSchema(table: any, integer: any, text: any) {
  const id = () => integer("id").primaryKey();
  const artist = table("artist", { id: id(), name: text("name").notNull() });
  const album = table("album", { id: id(), title: text("title").notNull(), artistId: integer("artist_id").notNull() });
  const track = table("track", {
    id: id(),
    name: text("name").notNull(),
    composer: text("composer"),
    milliseconds: integer("milliseconds").notNull(),
    albumId: integer("album_id").notNull(),
  });
  return {
    artist,
    album,
    track,
    ofArtist: relations(artist, ({ many }) => ({ albums: many(album) })),
    ofAlbum: relations(album, ({ one, many }) => ({
      artist: one(artist, { fields: [album.artistId], references: [artist.id] }),
      tracks: many(track),
    })),
    ofTrack: relations(track, ({ one }) => ({
      album: one(album, { fields: [track.albumId], references: [album.id] }),
    })),
  };
}

function sqlitePeers({ ds }: Database): Peers {
  const database = (ds.driver as any).databaseConnection;
  const tables = drizzleSchema(sqliteCore.sqliteTable, sqliteCore.integer, sqliteCore.text);
  const byHand: ByHand = {
    select(sql, map) {
      const statement = database.prepare(sql).raw();
      return (...values) => map(statement.all(values));
    },
    selectOne(sql, map) {
      const statement = database.prepare(sql).raw();
      return (id) => map(statement.get(id));
    },
    selectIn(sql) {
      const statement = database.prepare(sql.replace("(*)", "(select value from json_each(?))")).raw();
      return (keys) => statement.all(JSON.stringify(keys));
    },
    update(sql) {
      const statement = database.prepare(sql);
      return (...values) => statement.run(values);
    },
  };
  const kysely = new Kysely({ dialect: new SqliteDialect({ database }) });
  return { byHand, tables, drizzle: drizzleSqlite(database, { schema: tables }), kysely };
}

function serverByHand(
  prepare: (sql: string) => (values: unknown[]) => Promise<any>,
  selectIn: ByHand["selectIn"],
): ByHand {
  return {
    selectIn,
    select(sql, map) {
      const run = prepare(sql);
      return async (...values) => map(await run(values));
    },
    selectOne(sql, map) {
      const run = prepare(sql);
      return async (id) => map((await run([id]))[0]);
    },
    update(sql) {
      const run = prepare(sql);
      return (...values) => run(values);
    },
  };
}

function postgresPeers({ ds }: Database): Peers {
  const pool = (ds.driver as any).master as Pool;
  const tables = drizzleSchema(pgCore.pgTable, pgCore.integer, pgCore.text);
  let names = 0;
  const prepare = (sql: string) => {
    let count = 0;
    const [name, text] = [`by_hand_${names++}`, sql.replaceAll("?", () => `$${++count}`)];
    return async (values: unknown[]) => (await pool.query({ name, text, values, rowMode: "array" })).rows;
  };
  const byHand = serverByHand(prepare, (sql) => {
    const run = prepare(sql.replace("in (*)", "= any(?)"));
    return (keys) => run([keys]);
  });
  const kysely = new Kysely({ dialect: new PostgresDialect({ pool }) });
  return { byHand, tables, drizzle: drizzlePostgres(pool, { schema: tables }), kysely };
}

function mysqlPeers({ ds }: Database): Peers {
  const pool = (ds.driver as any).pool as MysqlPool;
  const tables = drizzleSchema(mysqlCore.mysqlTable, mysqlCore.int, mysqlCore.text);
  const prepare = (sql: string) => (values: any[]) =>
    new Promise<any>((resolve, reject) =>
      pool.execute({ sql, rowsAsArray: true }, values, (error, rows) => (error ? reject(error) : resolve(rows))),
    );
  const byHand = serverByHand(prepare, (sql) => (keys) => prepare(sql.replace("*", keys.map(() => "?").join()))(keys));
  const drizzle = drizzleMysql(pool, { schema: tables, mode: "planetscale" });
  const kysely = new Kysely({ dialect: new MysqlDialect({ pool: pool as any }) });
  return { byHand, tables, drizzle, kysely };
}

/** All share TypeORM's connection, so that none has a luckier server process. */
export function peersOf(db: Database): Peers {
  return { SQLite: sqlitePeers, PostgreSQL: postgresPeers, MariaDB: mysqlPeers }[db.name](db);
}
