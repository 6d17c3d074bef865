import { join } from "node:path";
import { DataSource, type DataSourceOptions } from "typeorm";
import { migrations } from "../../../migrations";
import { Album } from "./entities/album";
import { Photo } from "./entities/photo";
import { Tag } from "./entities/tag";

const DEFAULT_URL = `sqlite:${join(__dirname, "..", "photo-album.sqlite")}`;

export function createDataSource(url = process.env.DATABASE_URL || DEFAULT_URL): DataSource {
  return new DataSource({ ...connectionTo(url), entities: [Album, Photo, Tag], migrations });
}

function connectionTo(url: string): DataSourceOptions {
  const scheme = url.split(":", 1)[0];
  switch (scheme) {
    case "sqlite":
      return { type: "better-sqlite3", database: url.slice("sqlite:".length) };
    case "postgres":
    case "postgresql":
      return { type: "postgres", url };
    case "mysql":
    case "mariadb":
      return { type: scheme, url };
    default:
      throw new Error("DATABASE_URL must start with sqlite:, postgres://, mysql:// or mariadb://");
  }
}
