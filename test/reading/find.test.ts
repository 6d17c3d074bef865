import { TONotFoundError, TONotUniqueError, TOQueryError } from "toman";
import { expect, it } from "vitest";
import { declareTO, describeEachDatabase, errorOf, PhotoTO, sampleModel } from "../support";

describeEachDatabase("findTO", sampleModel, (db) => {
  it("reads the declared fields and nothing else", async () => {
    expect(await db.toMan.findTO(PhotoTO, 1)).toStrictEqual(
      Object.assign(new PhotoTO(), {
        photoId: 1,
        photoName: "Harbour",
        photoDescription: "Boats at dawn",
        albumName: "Seaside",
      }),
    );
  });

  it("gives null for a missing row, where findTOOrFail throws", async () => {
    expect(await db.toMan.findTO(PhotoTO, 404)).toBeNull();
    const error = await errorOf(TONotFoundError, () => db.toMan.findTOOrFail(PhotoTO, 404));
    expect(error.message).toContain("PhotoTO");
  });

  it("runs one statement, the same for every id", async () => {
    const [first, second, ...rest] = await db.statementsOf(async () => {
      await db.toMan.findTO(PhotoTO, 1);
      await db.toMan.findTO(PhotoTO, 4242);
    });
    expect(rest).toEqual([]);
    expect(second!.sql).toBe(first!.sql);
    expect(second!.parameters.map(String)).toContain("4242");
  });

  it("takes the class's own parameters beside the id", async () => {
    const OwnAlbumTO = declareTO(
      { id: "a.id = :id", read: "select a.id, a.name from Album a where a.owner.id = :viewerId" },
      ["id", "name"],
    );
    expect(await db.toMan.findTO(OwnAlbumTO, 1, { viewerId: 1 })).toEqual({ id: 1, name: "Seaside" });
    expect(await db.toMan.findTO(OwnAlbumTO, 1, { viewerId: 2 })).toBeNull();
  });

  it("follows an id through a relation", async () => {
    const BioTO = declareTO({ id: "f.person.login = :login", read: "select f.person.login, f.bio from Profile f" }, [
      "login",
      "bio",
    ]);
    expect(await db.toMan.findTO(BioTO, "ben")).toEqual({ login: "ben", bio: "Film only" });
  });

  it("refuses to choose between two rows", async () => {
    const SurnameTO = declareTO({ id: "p.lastName = :name", read: "select p.lastName from Person p" }, ["name"]);
    await expect(db.toMan.findTO(SurnameTO, "Novak")).rejects.toThrow(TONotUniqueError);
  });

  it("refuses an undefined id", async () => {
    const error = await errorOf(TOQueryError, () => db.toMan.findTO(PhotoTO, undefined as any));
    expect(error.message).toContain("photoId");
  });
});
