import { expect, it } from "vitest";
import { declareTO, describeEachDatabase, PhotoTO, sampleModel } from "../support";

describeEachDatabase("createQuery", sampleModel, (db) => {
  async function idsOf(where: string | null, params?: Record<string, unknown>) {
    return (await db.toMan.createQuery(PhotoTO, where, params).getResults()).map((photo) => photo.photoId);
  }

  it("lists everything without a condition", async () => {
    expect((await idsOf(null)).sort()).toEqual([1, 2, 3, 4, 5, 6, 7]);
  });

  it.each([
    ["p.views > 100 order by p.id", [1, 4]],
    ["where p.views > 100 order by p.id desc", [4, 1]],
    ["WHERE p.views > 100 ORDER BY p.views DESC", [4, 1]],
    ["order by p.views, p.id desc", [6, 7, 5, 3, 2, 1, 4]],
    ["p.album.owner.login = 'ben' order by p.id", [4, 5]],
    ["p.views < 0", []],
  ])("takes %j", async (where, ids) => {
    expect(await idsOf(where)).toEqual(ids);
  });

  it("binds a parameter that is used twice", async () => {
    expect(await idsOf("p.id = :n or p.views = :n order by p.id", { n: 7 })).toEqual([5, 7]);
  });

  it("binds values and never pastes them", async () => {
    const name = "x' or '1' = '1";
    const [statement] = await db.statementsOf(async () => expect(await idsOf("p.name = :name", { name })).toEqual([]));
    expect(statement!.sql).not.toContain(name);
    expect(statement!.parameters).toEqual([name]);
  });

  it("never alters a string literal", async () => {
    const TextTO = declareTO({ read: "select 'p.name or :x, it''s ? $1 \\n' from Photo p" }, ["text"]);
    expect(await db.toMan.createQuery(TextTO, "p.id = :x", { x: 1 }).getResults()).toEqual([
      { text: "p.name or :x, it's ? $1 \\n" },
    ]);
  });

  it("keeps an `or` inside its own fragment", async () => {
    const EndsTO = declareTO({ read: "select p.id from Photo p where p.id = 1 or p.id = 7" }, ["id"]);
    expect(await db.toMan.createQuery(EndsTO, "p.id = 7 or p.id = 2").getResults()).toEqual([{ id: 7 }]);
  });
});
