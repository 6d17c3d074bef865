import { randomBytes } from "node:crypto";
import { DataSource, type DataSourceOptions } from "typeorm";
import { fillInvoices, Invoice, Line, Reading } from "./invoices";
import { Album, Artist, fill, SIZES, Track } from "./model";

export const DATABASES = ["SQLite", "PostgreSQL", "MariaDB"] as const;
export type DatabaseName = (typeof DATABASES)[number];

export const SERVER_URLS = {
  PostgreSQL: process.env.TOMAN_TEST_POSTGRES_URL,
  MariaDB: process.env.TOMAN_TEST_MYSQL_URL,
};

/** A commit that waits for the disk would hide every contender's own cost. */
const NO_COMMIT_WAIT = { options: "-c synchronous_commit=off" };

export interface Database {
  name: DatabaseName;
  ds: DataSource;
  close(): Promise<void>;
}

/** A scratch database with the seeded rows. */
export async function openDatabase(name: DatabaseName, more: Partial<DataSourceOptions> = {}): Promise<Database> {
  const open = async (options: object): Promise<DataSource> => {
    const ds = new DataSource({
      entities: [Artist, Album, Track, Invoice, Line, Reading],
      synchronize: true,
      ...options,
      ...more,
    } as DataSourceOptions);
    await fill(await ds.initialize());
    await fillInvoices(ds);
    await analyze(name, ds);
    return ds;
  };
  if (name === "SQLite") {
    const ds = await open({ type: "better-sqlite3", database: ":memory:" });
    return { name, ds, close: () => ds.destroy() };
  }
  const type = name === "PostgreSQL" ? "postgres" : "mariadb";
  const scratch = `toman_bench_${randomBytes(4).toString("hex")}`;
  const server = await new DataSource({ type, url: SERVER_URLS[name]! }).initialize();
  await server.query(`create database ${scratch}`);
  const url = Object.assign(new URL(SERVER_URLS[name]!), { pathname: scratch }).href;
  const ds = await open({ type, url, extra: name === "PostgreSQL" ? NO_COMMIT_WAIT : {} });
  const close = async (): Promise<void> => {
    await ds.destroy();
    await server.query(`drop database ${scratch}`).finally(() => server.destroy());
  };
  return { name, ds, close };
}

export async function analyze(name: DatabaseName, ds: DataSource): Promise<void> {
  await ds.query(
    {
      SQLite: "analyze",
      PostgreSQL: "vacuum analyze",
      MariaDB: "analyze table artist, album, track, invoice, line, reading",
    }[name],
  );
}

export const MILLION = 1_000_000;

export async function growToAMillion({ name, ds }: Database): Promise<void> {
  await ds.query(`insert into track (id, name, composer, milliseconds, bytes, album_id)
    select t.id + ${SIZES.tracks} * a.id, t.name, t.composer, t.milliseconds + a.id, t.bytes, t.album_id
    from track t, album a where t.id + ${SIZES.tracks} * a.id <= ${MILLION}`);
  await analyze(name, ds);
}
