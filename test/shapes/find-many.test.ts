import { Index, TODefinitionError, TONotUniqueError, TOQueryError } from "toman";
import { expect, it } from "vitest";
import { declareTO, describeEachDatabase, errorOf, sampleModel } from "../support";

const only = (read: string, id: string) => declareTO({ read, id }, ["v"]);
const photos = only("select p.name from Photo p", "p.id = :id");
const walls = only("select w.colour from Wall w", "w.room = :room and w.number = :number");

describeEachDatabase("findTOs", sampleModel, (db) => {
  const values = async (cls: typeof photos, ids: Iterable<unknown>, params?: object) =>
    (await db.toMan.findTOs(cls, ids, params)).map((to) => to && to.v);

  it("keeps order and repeats, with null for what is absent, in one statement", async () => {
    const statements = await db.statementsOf(async () =>
      expect(await values(photos, [4, 99, "1", null, 8, 4n, { id: 2 }, { id: null }, "004", 2 ** 40])).toEqual([
        "Summit",
        null,
        "Harbour",
        null,
        null,
        "Summit",
        "Lighthouse",
        null,
        "Summit",
        null,
      ]),
    );
    expect(statements).toHaveLength(1);
    const [first, second] = await db.toMan.findTOs(photos, new Set([1, "1"]));
    expect(first).toBe(second);
  });

  it("runs nothing for no ids", async () => {
    expect(await db.statementsOf(async () => expect(await values(photos, [])).toEqual([]))).toEqual([]);
  });

  it("takes composite keys, whole or completed by params", async () => {
    const ids = [
      { room: "west", number: 1 },
      { room: "west", number: 2 },
      { number: "2", room: "east" },
    ];
    expect(await values(walls, ids)).toEqual(["blue", null, "grey"]);
    expect(await values(walls, [2, 1], { room: "east" })).toEqual(["grey", "white"]);
  });

  it("keeps the id's other conditions", async () => {
    const cls = only(
      "select p.name from Photo p",
      "p.id = :id and (p.featured = true or p.album.owner.id = :viewerId)",
    );
    expect(await values(cls, [1, 2, 5, 6], { viewerId: 2 })).toEqual(["Harbour", null, "Glacier", null]);
    const either = only("select p.name from Photo p", "p.id = :id or p.views = :id");
    expect(await values(either, [300, 4, 1])).toEqual(["Summit", "Summit", "Harbour"]);
  });

  it("gives each id its own values where two ids reach one row", async () => {
    const group = only("select sum(p.views) from Album a join a.photos p group by a.id", "p.id = :id");
    expect(await values(group, [1, 2])).toEqual([120, 45]);
    const echo = only("select p.views + :id from Photo p", "p.id = :id or p.views = :id");
    expect(await values(echo, [300, 4])).toEqual([600, 304]);
  });

  it("takes ids as the field shows them", async () => {
    const transformer = { from: (id: unknown) => `P${String(id)}`, to: (id: unknown) => Number(String(id).slice(1)) };
    const cls = declareTO({ read: "select p.id from Photo p", id: "p.id = :v" }, { v: Index(0, { transformer }) });
    expect(await values(cls, ["P2", "P99"])).toEqual(["P2", null]);
  });

  it("takes 100,000 ids", async () => {
    const ids = Array.from({ length: 100_000 }, (_, i) => 100_000 - i);
    const found = await values(photos, ids);
    expect([found.filter(Boolean).length, found.at(-1)]).toEqual([7, "Harbour"]);
    const composite = await values(
      walls,
      ids.map((number) => ({ room: "east", number })),
    );
    expect(composite.slice(-3)).toEqual([null, "grey", "white"]);
  });

  it.each([[[1, undefined]], [["1x"]], [[1.5]], [[[1]]], ["12"]])("refuses the ids %j", async (ids) => {
    await expect(db.toMan.findTOs(photos, ids)).rejects.toThrow(TOQueryError);
  });

  it("refuses a partial key, an id that is not unique and a class with no id", async () => {
    await expect(values(walls, [{ room: "east" }])).rejects.toThrow(TOQueryError);
    const byViews = only("select p.name from Photo p", "p.views = :views");
    expect((await errorOf(TONotUniqueError, () => values(byViews, [7, 45]))).message).toContain("views = 45");
    await expect(values(declareTO({ read: "select p.id from Photo p" }, ["v"]), [1])).rejects.toThrow(
      TODefinitionError,
    );
  });
});
