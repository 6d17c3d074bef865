import { expect, it } from "vitest";
import { declareTO, describeEachDatabase, PhotoTO, sampleModel } from "../support";

describeEachDatabase("implicit joins", sampleModel, (db) => {
  async function joinCount(read: string) {
    const [statement] = await db.statementsOf(() =>
      db.toMan.createQuery(declareTO({ read }, ["first"]), null).getResults(),
    );
    return statement!.sql.match(/\bjoin\b/gi)?.length ?? 0;
  }

  it("keeps a row whose nullable relation is absent", async () => {
    expect(await db.toMan.findTO(PhotoTO, 6)).toMatchObject({ photoName: "Stray", albumName: null });
  });

  it("keeps it when a required relation follows the absent one", async () => {
    const OwnerTO = declareTO({ read: "select p.album.owner.login from Photo p" }, ["login"]);
    expect(await db.toMan.createQuery(OwnerTO, "p.id in (1, 6) order by p.id").getResults()).toEqual([
      { login: "ada" },
      { login: null },
    ]);
  });

  it("follows a self reference more than once", async () => {
    const LineTO = declareTO(
      { id: "p.id = :id", read: "select p.id, p.mentor.login, p.mentor.mentor.login from Person p" },
      ["id", "mentor", "elder"],
    );
    expect(await db.toMan.findTO(LineTO, 3)).toEqual({ id: 3, mentor: "ben", elder: "ada" });
  });

  it("joins once for each distinct path", async () => {
    expect(await joinCount("select p.album.name, p.album.owner.login from Photo p where p.album.name <> ''")).toBe(2);
  });

  it("reads a foreign key with no join", async () => {
    expect(await joinCount("select a.owner.id from Album a")).toBe(0);
  });
});
