import { DataSource } from "typeorm";
import { Album, entities, Photo } from "./entities.js";

export const dataSource = new DataSource({ type: "better-sqlite3", database: ":memory:", entities, synchronize: true });

export async function openDatabase(): Promise<DataSource> {
  const { manager } = await dataSource.initialize();
  await manager.insert(Album, { name: "Seaside" });
  await manager.insert(Photo, { name: "Harbour", description: "Boats", album: { id: 1 } });
  await manager.insert(Photo, { name: "Summit", description: "Snow" });
  return dataSource;
}
