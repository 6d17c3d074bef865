import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { describeEachDatabase, sampleModel } from "../support";
import { Album, Feedback, Person, Photo, Print, Profile, Tag, Wall } from "../support/model";
import { projectRoot } from "../support/typescript-program";
import { programOf } from "./page-program";

const page = readFileSync(join(projectRoot, "docs/model.md"), "utf8");

function declarationsOf(source: string): string[] {
  const bare = source.replace(/^import [^;]+;|^\/\*\*.*\*\/|^export /gm, "");
  return bare.split(/\r?\n/).filter(Boolean);
}

/** The cells of the table under a heading, without its head. */
function tableOf(heading: string): string[][] {
  const section = page.split(/^## /m).find((text) => text.startsWith(heading)) ?? "";
  const rows = section.split(/\r?\n/).filter((line) => line.startsWith("|"));
  return rows.slice(2).map((row) =>
    row
      .split("|")
      .slice(1, -1)
      .map((cell) => cell.trim()),
  );
}

const cells = (...values: unknown[]) => values.map((value) => String(value ?? ""));

it("docs/model.md shows the entities as they are declared", () => {
  const source = readFileSync(join(projectRoot, "test/support/model/photos.ts"), "utf8");
  expect(declarationsOf(programOf(page))).toEqual(declarationsOf(source));
});

describeEachDatabase("docs/model.md", sampleModel, (db) => {
  const all = { withDeleted: true, order: { id: "ASC" } } as const;

  it("shows the seeded photos, albums and tags", async () => {
    const { manager } = db.ds;
    const photos = await manager.find(Photo, { ...all, relations: { album: true, tags: true } });
    const albums = await manager.find(Album, { ...all, relations: { owner: true } });
    const tagsOf = (photo: Photo) =>
      photo.tags
        .map((tag) => tag.id)
        .sort()
        .join(", ");

    expect(tableOf("Photos")).toEqual(
      photos.map((p) => cells(p.id, p.name, p.album?.id, tagsOf(p), p.views, p.rating, p.price, p.deletedAt && "yes")),
    );
    expect(tableOf("Albums")).toEqual(albums.map((a) => cells(a.id, a.name, a.owner.id, a.deletedAt && "yes")));
    expect(tableOf("Tags")).toEqual((await manager.find(Tag, all)).map((tag) => cells(tag.id, tag.label)));
  });

  it("shows the rows and properties of the other entities", async () => {
    const { manager } = db.ds;
    const rows = {
      Person: (await manager.find(Person, all)).map((person) => `${person.id} ${person.login}`),
      Profile: (await manager.find(Profile, all)).map(({ id, settings }) => `${id} ${settings?.theme ?? ""}`.trim()),
      Feedback: (await manager.find(Feedback, all)).map((feedback) => `${feedback.id} ${feedback.constructor.name}`),
      Wall: (await manager.find(Wall)).map((wall) => `${wall.room} ${wall.number}`).sort(),
      Print: (await manager.find(Print, all)).map((print) => print.id),
    };
    const table = tableOf("Other entities").map((row) => row.map((cell) => cell.replaceAll("`", "")));
    expect(table.map((row) => [row[0], row[3]])).toEqual(
      Object.entries(rows).map(([entity, shown]) => [entity, shown.join(", ")]),
    );

    for (const [entity, , properties] of table) {
      for (const property of properties!.split(", ")) {
        const [owner, name] = property.includes(".") ? property.split(".") : [entity, property];
        expect(db.ds.getMetadata(owner!).propertiesMap).toHaveProperty(name!);
      }
    }
  });
});
