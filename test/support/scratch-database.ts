import { randomBytes } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DataSource, type DataSourceOptions } from "typeorm";
import { inject } from "vitest";
import { borrowDatabase } from "./servers/postgres-databases";

export const databaseKinds = ["sqlite", "postgres", "mysql"] as const;
export type DatabaseKind = (typeof databaseKinds)[number];

export const availableKinds = databaseKinds.filter((kind) => kind === "sqlite" || inject("serverUrls")[kind]);

/** An empty database that belongs to one suite, so that suites can run side by side. */
export interface ScratchDatabase {
  /** Its scheme tells MariaDB from MySQL. */
  url: string;
  connection: DataSourceOptions;
  drop(): Promise<unknown>;
}

export async function createScratchDatabase(kind: DatabaseKind): Promise<ScratchDatabase> {
  if (kind === "sqlite") return createSqliteFile();

  const serverUrl = inject("serverUrls")[kind]!;
  const urlOf = (name: string) => Object.assign(new URL(serverUrl), { pathname: name }).href;
  if (kind === "postgres") {
    const { name, giveBack } = await borrowDatabase(serverUrl, inject("postgresPrefix"));
    return { url: urlOf(name), connection: { type: kind, url: urlOf(name) }, drop: giveBack };
  }

  const name = `toman_test_${randomBytes(6).toString("hex")}`;
  const url = urlOf(name);
  const administer = async (sql: string) => {
    const server = await new DataSource({ type: kind, url: serverUrl }).initialize();
    return server.query(sql).finally(() => server.destroy());
  };
  const [{ version }] = await administer("select version() as version");
  await administer(`create database ${name} character set utf8mb4`);
  const type = version.includes("MariaDB") ? "mariadb" : "mysql";
  return { url: url.replace(/^\w+/, type), connection: { type, url }, drop: () => administer(`drop database ${name}`) };
}

/** A file rather than memory, so that a test can look in through a second connection. */
function createSqliteFile(): ScratchDatabase {
  const folder = mkdtempSync(join(tmpdir(), "toman-sqlite-"));
  const database = join(folder, "test.sqlite");
  return {
    url: `sqlite:${database}`,
    connection: { type: "better-sqlite3", database, prepareDatabase: (db) => db.pragma("synchronous = off") },
    drop: async () => rmSync(folder, { recursive: true }),
  };
}
