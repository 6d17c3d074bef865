import { Index, Ref } from "toman";
import { expect, it } from "vitest";
import { declareTO, describeEachDatabase, sampleModel } from "../support";

describeEachDatabase("a class that aggregates with no group by", sampleModel, (db) => {
  const read = "select count(p), max(p.name), count(p) > :few from Photo p";
  const fields = ["count", "last", "isMany"];
  const expected = [
    { count: 3, last: "Lighthouse", isMany: true },
    { count: 0, last: null, isMany: false },
  ];

  it.each([
    ["p.album.id = :key", [1, 3]],
    ["p.album.name = :key", ["Seaside", "Empty"]],
  ])("gives findTOs what it gives findTO, under %s", async (id, keys) => {
    const StatsTO = declareTO({ id, read }, fields);
    expect(await db.toMan.findTO(StatsTO, keys[1], { few: 2 })).toEqual(expected[1]);
    expect(await db.toMan.findTOs(StatsTO, keys, { few: 2 })).toEqual(expected);
  });

  it("gives a ref a count of 0 for a parent with no rows", async () => {
    const StatsTO = declareTO({ id: "p.album.id = :key", read }, fields);
    const AlbumTO = declareTO({ read: "select a.id from Album a" }, { stats: [Index(0), Ref(() => StatsTO)] });
    const albums = await db.toMan.createQuery(AlbumTO, "a.id in (1, 3) order by a.id", { few: 2 }).getResults();
    expect(albums.map(({ stats }) => stats)).toEqual(expected);
  });
});
