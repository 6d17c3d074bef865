import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { DataSource } from "typeorm";
import { describe, expect, it, onTestFinished } from "vitest";
import { createDataSource, openBusinessTier } from "../../examples/photo-album/business";
import { tour } from "../../examples/photo-album/web/tour";
import { AlbumContentsTO } from "../../examples/photo-album/web/to/album-contents-to";
import { migrations } from "../../migrations";
import { availableKinds, createScratchDatabase, type DatabaseKind } from "../support";

async function exampleDataSource(kind: DatabaseKind): Promise<DataSource> {
  const scratch = await createScratchDatabase(kind);
  const ds = createDataSource(scratch.url);
  onTestFinished(async () => {
    if (ds.isInitialized) await ds.destroy();
    await scratch.drop();
  });
  return ds;
}

/** Runs the example as `npm start` does, and returns the tables that it prints. */
async function tablesOfOneRun(ds: DataSource): Promise<unknown[][]> {
  const tables: unknown[][] = [];
  await tour(await openBusinessTier(ds), { log() {}, table: (rows) => tables.push(rows) });
  await ds.destroy();
  return tables;
}

describe.each(availableKinds)("the photo album [%s]", (kind) => {
  it("has migrations that match its entities and can be undone", async () => {
    const ds = await (await exampleDataSource(kind)).initialize();
    const applied = await ds.runMigrations();
    expect((await ds.driver.createSchemaBuilder().log()).upQueries).toEqual([]);

    for (let left = applied.length; left > 0; left--) await ds.undoLastMigration();
    await expect(ds.query("select * from album")).rejects.toThrow(/album/);
    expect(await ds.runMigrations()).toHaveLength(applied.length);
  });

  it("opens a database of release 0.1 whole, and saves its album with tags", async () => {
    const ds = await exampleDataSource(kind);
    const released = await new DataSource({ ...ds.options, migrations: migrations.slice(0, 1) }).initialize();
    await released.runMigrations();
    const albumId = released.driver.escape("albumId");
    await released.query("insert into album (name) values ('Holiday'), ('Empty')");
    await released.query(
      `insert into photo (name, description, version, ${albumId}) values ('Pier', 'Kept', 3, 1), ('Loose', null, 1, null)`,
    );
    const photos = await released.query("select * from photo order by id");
    await released.destroy();

    const toMan = await openBusinessTier(ds);
    expect((await ds.driver.createSchemaBuilder().log()).upQueries).toEqual([]);
    expect(await ds.query("select * from photo order by id")).toEqual(photos);
    const pier = { id: 1, name: "Pier", description: "Kept", tags: [], version: 3 };
    const albums = await toMan.createQuery(AlbumContentsTO).sort("id").getResults();
    expect(albums).toEqual([
      { id: 1, name: "Holiday", version: 1, photos: [pier] },
      { id: 2, name: "Empty", version: 1, photos: [] },
    ]);

    albums[0]!.photos[0]!.tags = ["water"];
    await toMan.updateTO(albums[0]!);
    expect((await toMan.findTOOrFail(AlbumContentsTO, 1)).photos).toEqual([{ ...pier, tags: ["water"], version: 4 }]);
  });

  it("lists, finds and updates photos, and keeps them for the next run", async () => {
    const ds = await exampleDataSource(kind);
    const [all, seaside, updated] = await tablesOfOneRun(ds);
    expect(all).toHaveLength(5);
    expect(seaside).toHaveLength(8);
    expect(updated).toEqual([
      { photoId: 1, photoName: "Harbour", photoDescription: "Boats at dawn!", albumName: "Seaside" },
    ]);

    const [allAgain] = await tablesOfOneRun(ds);
    expect(allAgain).toEqual([...updated!, ...all!.slice(1)]);
  });
});

const releases = join(__dirname, "released-databases");

it.each(readdirSync(releases))("the photo album opens the SQLite database in %s", async (dump) => {
  const ds = await exampleDataSource("sqlite");
  new Sqlite(ds.options.database as string).exec(readFileSync(join(releases, dump), "utf8")).close();

  const [all] = await tablesOfOneRun(ds);
  expect(all).toEqual([
    { photoId: 1, photoName: "Pier", photoDescription: "Kept from an earlier release", albumName: "Holiday" },
    { photoId: 2, photoName: "Loose", photoDescription: null, albumName: null },
  ]);
});
