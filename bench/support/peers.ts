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
  transaction<T>(work: (run: Run) => Promise<T>): Promise<T>;
}

/** Runs a statement of a transaction, which is prepared on its first use. */
export type Run = (sql: string, values: unknown[]) => any;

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
  const invoice = table("invoice", {
    id: id(),
    tenantId: integer("tenant_id").notNull(),
    note: text("note").notNull(),
    version: integer("version").notNull(),
  });
  const reading = table("reading", {
    id: id(),
    sensor: text("sensor").notNull(),
    remark: text("remark"),
    amount: integer("amount").notNull(),
  });
  return {
    artist,
    album,
    track,
    invoice,
    reading,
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

function once<T>(make: (sql: string) => T): (sql: string) => T {
  const made = new Map<string, T>();
  return (sql) => made.get(sql) ?? made.set(sql, make(sql)).get(sql)!;
}

function sqlitePeers({ ds }: Database): Peers {
  const database = (ds.driver as any).databaseConnection;
  const tables = drizzleSchema(sqliteCore.sqliteTable, sqliteCore.integer, sqliteCore.text);
  const statementOf = once((sql) => {
    const statement = database.prepare(sql);
    return statement.reader ? statement.raw() : statement;
  });
  const run: Run = (sql, values) => {
    const statement = statementOf(sql);
    return statement.reader ? statement.all(values) : statement.run(values);
  };
  const byHand: ByHand = {
    async transaction(work) {
      run("begin", []);
      const result = await work(run);
      run("commit", []);
      return result;
    },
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
  transaction: ByHand["transaction"],
): ByHand {
  return {
    selectIn,
    transaction,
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
  const named = once((sql) => {
    let count = 0;
    return { name: `by_hand_${names++}`, text: sql.replaceAll("?", () => `$${++count}`) };
  });
  const prepare = (sql: string) => {
    const { name, text } = named(sql);
    return async (values: unknown[]) => (await pool.query({ name, text, values, rowMode: "array" })).rows;
  };
  const selectIn = (sql: string) => {
    const run = prepare(sql.replace("in (*)", "= any(?)"));
    return (keys: number[]) => run([keys]);
  };
  const byHand = serverByHand(prepare, selectIn, async (work) => {
    const client = await pool.connect();
    await client.query("begin");
    const result = await work(async (sql, values) => {
      const { name, text } = named(sql);
      return (await client.query({ name, text, values, rowMode: "array" })).rows;
    });
    await client.query("commit");
    client.release();
    return result;
  });
  const kysely = new Kysely({ dialect: new PostgresDialect({ pool }) });
  return { byHand, tables, drizzle: drizzlePostgres(pool, { schema: tables }), kysely };
}

function mysqlPeers({ ds }: Database): Peers {
  const pool = (ds.driver as any).pool as MysqlPool;
  const tables = drizzleSchema(mysqlCore.mysqlTable, mysqlCore.int, mysqlCore.text);
  const called = (start: (callback: (error: Error | null, result: any) => void) => void) =>
    new Promise<any>((resolve, reject) => start((error, result) => (error ? reject(error) : resolve(result))));
  const prepare = (sql: string) => (values: any[]) =>
    called((done) => pool.execute({ sql, rowsAsArray: true }, values, done));
  const selectIn = (sql: string) => (keys: number[]) => prepare(sql.replace("*", keys.map(() => "?").join()))(keys);
  const byHand = serverByHand(prepare, selectIn, async (work) => {
    const connection = await called((done) => pool.getConnection(done));
    await called((done) => connection.query("begin", done));
    const result = await work((sql, values) =>
      called((done) => connection.execute({ sql, rowsAsArray: true }, values, done)),
    );
    await called((done) => connection.query("commit", done));
    connection.release();
    return result;
  });
  const drizzle = drizzleMysql(pool, { schema: tables, mode: "planetscale" });
  const kysely = new Kysely({ dialect: new MysqlDialect({ pool: pool as any }) });
  return { byHand, tables, drizzle, kysely };
}

/** All share TypeORM's connection, so that none has a luckier server process. */
export function peersOf(db: Database): Peers {
  return { SQLite: sqlitePeers, PostgreSQL: postgresPeers, MariaDB: mysqlPeers }[db.name](db);
}
