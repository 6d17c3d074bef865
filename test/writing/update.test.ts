import { TONotFoundError, TONotUniqueError } from "toman";
import { QueryFailedError } from "typeorm";
import { beforeEach, expect, it } from "vitest";
import { declareTO, describeEachDatabase, PhotoTO, renamePhoto, sampleModel } from "../support";
import { Person, Photo } from "../support/model";

const TagTO = declareTO(
  { id: "t.id = :id", read: "select t.id, t.label from Tag t", write: "update Tag t set t.label = :label" },
  ["id", "label"],
);

describeEachDatabase("updateTO", sampleModel, (db) => {
  beforeEach(db.reset);

  const stored = (id: number) => db.ds.manager.findOneOrFail(Photo, { where: { id }, relations: { album: true } });

  it("writes the assigned columns of one row", async () => {
    const neighbour = await stored(2);
    const photo = await db.toMan.findTOOrFail(PhotoTO, 1);
    await db.toMan.updateTO(
      Object.assign(photo, { photoName: "Port", photoDescription: null, albumName: "Not assigned" }),
    );

    expect(await stored(1)).toMatchObject({ name: "Port", description: null, views: 120, album: { name: "Seaside" } });
    expect(await stored(2)).toEqual(neighbour);
  });

  it("leaves the column of an undefined field alone", async () => {
    await db.toMan.updateTO(Object.assign(new PhotoTO(), { photoId: 1, photoName: "Port" }));
    expect(await stored(1)).toMatchObject({ name: "Port", description: "Boats at dawn" });
  });

  it("advances the version and the update date", async () => {
    const before = await stored(1);
    await renamePhoto(db.toMan, 1, "Port");
    const after = await stored(1);
    expect(after.version).toBe(before.version + 1);
    expect(after.updatedAt.getTime()).toBeGreaterThan(before.updatedAt.getTime());
  });

  it("succeeds when nothing changes", async () => {
    await db.toMan.updateTO(await db.toMan.findTOOrFail(TagTO, 1));
    expect(await db.toMan.findTO(TagTO, 1)).toEqual({ id: 1, label: "water" });
  });

  it("takes a parameter that is no field, and never alters a literal", async () => {
    const StampTO = declareTO(
      {
        id: "p.id = :id",
        read: "select p.id from Photo p",
        write: "update Photo p set p.views = :views, p.description = 'my name is :id'",
      },
      ["id"],
    );
    await db.toMan.updateTO(await db.toMan.findTOOrFail(StampTO, 1), { views: 5 });
    expect(await stored(1)).toMatchObject({ views: 5, description: "my name is :id" });
  });

  it("fails when no row matches", async () => {
    const ghost = Object.assign(new PhotoTO(), { photoId: 404, photoName: "Ghost" });
    await expect(db.toMan.updateTO(ghost)).rejects.toThrow(TONotFoundError);
  });

  it("changes nothing when several rows match", async () => {
    const FamilyTO = declareTO(
      {
        id: "p.lastName = :last",
        read: "select p.lastName, p.firstName from Person p",
        write: "update Person p set p.firstName = :first",
      },
      ["last", "first"],
    );
    const family = Object.assign(new FamilyTO(), { last: "Novak", first: "Same" });
    await expect(db.toMan.updateTO(family)).rejects.toThrow(TONotUniqueError);
    expect(await db.ds.manager.countBy(Person, { firstName: "Same" })).toBe(0);
  });

  it("leaves a constraint violation as TypeORM's error", async () => {
    await expect(db.toMan.updateTO(Object.assign(new TagTO(), { id: 1, label: "snow" }))).rejects.toThrow(
      QueryFailedError,
    );
  });
});
