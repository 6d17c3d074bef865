import { TOConflictError, TONotFoundError, TOValueError } from "toman";
import { QueryFailedError } from "typeorm";
import { beforeEach, expect, it } from "vitest";
import { declareTO, describeEachDatabase, errorOf } from "../support";
import { ItemTO, numberedRows } from "../support/numbered-rows";

const COUNT = 24_000;
const HitTO = declareTO(
  {
    id: "i.id = :id",
    read: "select i.id, i.hits from Item i",
    write: "update Item i set i.hits = i.hits * 10 + :hits",
  },
  ["id", "hits"],
);
const LabelTO = declareTO(
  {
    id: "i.label = :label",
    read: "select i.label, i.hits from Item i",
    write: "update Item i set i.hits = i.hits * 10 + :hits",
  },
  ["label", "hits"],
);
const RenameTO = declareTO(
  { id: "i.id = :id", read: "select i.id, i.label from Item i", write: "update Item i set i.label = :label" },
  ["id", "label"],
);
const make = <T extends object>(Cls: new () => T, values: Partial<T>) => Object.assign(new Cls(), values);

describeEachDatabase("updateTOs, of more values than a statement can bind", numberedRows(COUNT), (db) => {
  it("takes few statements", async () => {
    const all = await db.toMan.createQuery(ItemTO).sort("id").getResults();
    for (const to of all)
      Object.assign(to, {
        label: `"${to.id}" \\ é😀`,
        hits: -to.id,
        madeAt: to.id % 2 ? null : new Date(1.7e12 + to.id * 1000),
      });
    expect((await db.statementsOf(() => db.toMan.updateTOs(all))).length).toBeLessThan(12);
    expect(all.every((to) => to.version === 2)).toBe(true);
    expect(JSON.stringify(await db.toMan.createQuery(ItemTO).sort("id").getResults())).toBe(JSON.stringify(all));
  });
});

describeEachDatabase("updateTOs", numberedRows(10), (db) => {
  beforeEach(db.reset);
  const all = () => db.toMan.createQuery(ItemTO).sort("id").getResults();

  it("does nothing for no TOs, and writes an instance once", async () => {
    expect(await db.statementsOf(() => db.toMan.updateTOs([]))).toEqual([]);
    const [first] = await all();
    await db.toMan.updateTOs([first!, first!]);
    expect([first!.version, (await all())[0]!.version]).toEqual([2, 2]);
  });

  it("leaves the column of each undefined field alone", async () => {
    const tos = (await all())
      .slice(0, 4)
      .map((to) =>
        Object.assign(to, to.id % 2 ? { label: undefined, hits: 5 } : { label: `L${to.id}`, hits: undefined }),
      );
    await db.toMan.updateTOs(tos);
    expect((await all()).slice(0, 4).map((to) => `${to.label}:${to.hits}`)).toEqual([
      "item 1:5",
      "L2:0",
      "item 3:5",
      "L4:0",
    ]);
  });

  it("keeps the order of writes to one row, across classes", async () => {
    await db.toMan.updateTOs([
      make(HitTO, { id: 1, hits: 1 }),
      make(HitTO, { id: 2, hits: 1 }),
      make(LabelTO, { label: "item 1", hits: 2 }),
      make(HitTO, { id: 1, hits: 3 }),
      make(RenameTO, { id: 3, label: "third" }),
      make(HitTO, { id: 1, hits: 4 }),
    ]);
    expect((await all()).slice(0, 3).map((to) => `${to.label}:${to.hits}`)).toEqual([
      "item 1:1234",
      "item 2:1",
      "third:0",
    ]);
  });

  it("passes unique values along a chain, as a loop would", async () => {
    await db.toMan.updateTOs([3, 2, 1].map((id) => make(RenameTO, { id, label: id === 3 ? "new" : `item ${id + 1}` })));
    expect((await all()).slice(0, 3).map((to) => to.label)).toEqual(["item 2", "item 3", "new"]);
  });

  it.each([
    ["a stale version", { version: 7 }, TOConflictError],
    ["a missing row", { id: 99 }, TONotFoundError],
    ["a broken constraint", { label: "item 1" }, QueryFailedError],
    ["a null in a required column", { label: null }, QueryFailedError],
    ["a wrong value", { hits: "many" }, TOValueError],
  ])("changes neither rows nor versions over %s", async (_, fault, type: any) => {
    const before = await all();
    const tos = (await all()).map((to) => Object.assign(to, { hits: 9 }, to.id === 8 ? fault : {}));
    const versions = tos.map((to) => to.version);
    await errorOf(type, () => db.toMan.updateTOs(tos));
    await db.toMan.transaction(() => errorOf(type, () => db.toMan.updateTOs(tos)));
    expect([await all(), tos.map((to) => to.version)]).toEqual([before, versions]);
  });

  it("says which TO has the wrong value", async () => {
    const error = await errorOf(TOValueError, () =>
      db.toMan.updateTOs([make(RenameTO, { id: 1 }), make(RenameTO, { id: "x" })]),
    );
    expect(error.issues.map(({ path }) => path)).toEqual(["[1].id"]);
  });
});
