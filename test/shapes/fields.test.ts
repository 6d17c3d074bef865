import { Expr, Index, Prop, TO, TODefinitionError, type TOManager } from "toman";
import { expect, it } from "vitest";
import { declareTO, describeEachDatabase, errorOf, sampleModel } from "../support";

const rowsOf = async (toMan: TOManager, cls: new () => object, where: string) =>
  (await toMan.createQuery(cls, where).getResults()).map((to) => Object.values(to));

describeEachDatabase("fields", sampleModel, (db) => {
  it("reads properties by name, by path and flattened", async () => {
    const cls = declareTO(
      { read: "from Photo p" },
      {
        title: Prop("name"),
        price: Prop(),
        albumId: Prop(),
        albumOwnerAddressCity: Prop(),
        album_name: Prop(),
        views: Prop("p.views"),
      },
    );
    expect(await rowsOf(db.toMan, cls, "p.id in (1, 6, 7) order by p.id")).toEqual([
      ["Harbour", 12.5, 1, "Prague", "Seaside", 120],
      ["Stray", null, null, null, null, 0],
      ["Leftover", null, null, null, null, 2],
    ]);
  });

  it("selects only the columns that are needed", async () => {
    const cls = declareTO({ read: "select p from Photo p" }, { name: Prop() });
    const [statement] = await db.statementsOf(() => db.toMan.createQuery(cls).getResults());
    expect(statement!.sql).toContain("title");
    expect(statement!.sql).not.toContain("description");
  });

  it("starts from the selected entity, and keeps distinct entities apart", async () => {
    const album = declareTO({ read: "select p.album from Photo p" }, { name: Prop() });
    expect(await rowsOf(db.toMan, album, "p.id in (4, 6) order by p.id")).toEqual([["Mountains"], [null]]);
    const people = declareTO({ read: "select distinct u from Person u" }, { lastName: Prop() });
    expect(await rowsOf(db.toMan, people, "u.lastName = 'Novak'")).toEqual([["Novak"], ["Novak"]]);
  });

  it("calls an entity's getter, and gives null where the entity is absent", async () => {
    const cls = declareTO({ read: "from Person u" }, { fullName: Prop(), mentorFullName: Prop() });
    expect(await rowsOf(db.toMan, cls, "u.id <= 2 order by u.id")).toEqual([
      ["Ada Novak", null],
      ["Ben O'Hara", "Ada Novak"],
    ]);
  });

  it("reads embedded objects whole", async () => {
    const cls = declareTO({ read: "from Person u" }, { address: Prop(), mentorAt: Prop("mentor.address.position") });
    expect(await rowsOf(db.toMan, cls, "u.id in (1, 3) order by u.id")).toEqual([
      [{ city: "Prague", position: { latitude: 50.08, longitude: 14.43 } }, null],
      [
        { city: null, position: { latitude: null, longitude: null } },
        { latitude: -12.05, longitude: -77.04 },
      ],
    ]);
  });

  it("reads a hidden column that is named, and the inverse side of a one-to-one", async () => {
    const cls = declareTO(
      { read: "from Profile f" },
      { settings: Prop(), personPasswordHash: Prop(), personId: Prop() },
    );
    expect(await rowsOf(db.toMan, cls, "order by f.id")).toEqual([
      [{ theme: "dark" }, "x1", 1],
      [null, null, 2],
      [null, null, null],
    ]);
  });

  it("computes expressions beside indexes and in groups", async () => {
    const cls = declareTO(
      { read: "select a.name from Album a left join a.photos p group by a.id" },
      {
        name: Index(0),
        total: Expr("sum(p.views)"),
        dearest: Expr("max(p.price)"),
        isEmpty: Expr("a.photos is empty"),
        ownerFullName: Prop(),
      },
    );
    expect(await rowsOf(db.toMan, cls, "order by a.id")).toEqual([
      ["Seaside", 210, 12.5, false, "Ada Novak"],
      ["Mountains", 307, 20, false, "Ben O'Hara"],
      ["Empty", null, null, true, "Ada Novak"],
    ]);
  });

  it("uses a default for null alone, with a copy for each TO", async () => {
    const cls = declareTO(
      { read: "from Photo p" },
      {
        views: Prop({ default: 9 }),
        featured: Prop({ default: true }),
        rating: Prop({ default: () => -1 }),
        takenOn: Prop({ default: [] }),
      },
    );
    const [first, second] = await db.toMan.createQuery(cls, "p.id in (6, 7) order by p.id").getResults();
    expect(first).toEqual({ views: 0, featured: false, rating: -1, takenOn: [] });
    expect(first!.takenOn).not.toBe(second!.takenOn);
  });

  it("runs a field's transformer after the column's, and not on the default", async () => {
    const transformer = { from: (value: unknown) => `$${String(value)}`, to: (value: unknown) => value };
    const cls = declareTO(
      { read: "select p.price from Photo p" },
      { a: Index(0, { transformer }), b: Index(0, { transformer, default: "free" }) },
    );
    expect(await rowsOf(db.toMan, cls, "p.id in (1, 3) order by p.id")).toEqual([
      ["$12.5", "$12.5"],
      ["$null", "free"],
    ]);
  });

  it("fills setters, and inherits at depth without changing a parent", async () => {
    @TO({ id: "p.id = :id", read: "select p.id, p.name from Photo p" })
    class Base {
      @Index(0) id!: number;
      shout = "";
      @Index(1) set name(name: string) {
        this.shout = name.toUpperCase();
      }
    }
    class Middle extends Base {
      @Prop() albumName!: string;
    }
    @TO({ read: "select p.id, p.description from Photo p" })
    class Leaf extends Middle {
      @Expr("lower(p.album.name)") override albumName: string = "";
    }
    expect(await db.toMan.findTO(Leaf, 1)).toEqual({ id: 1, shout: "BOATS AT DAWN", albumName: "seaside" });
    expect(await db.toMan.findTO(Middle, 1)).toEqual({ id: 1, shout: "HARBOUR", albumName: "Seaside" });
    expect(await db.toMan.findTO(Base, 1)).toEqual({ id: 1, shout: "HARBOUR" });
  });

  it.each([
    [{ albumNmae: Prop() }, 'Did you mean "albumName"?'],
    [{ x: Prop("album.nmae") }, 'Album has no property "nmae"'],
    [{ x: Prop("tags.photos") }, "is a collection"],
    [{ tags: Prop() }, "collection"],
    [{ x: Expr("count(p)") }, "An aggregate needs group by"],
    [{ x: Expr("q.id") }, 'Unknown alias "q"'],
    [{ name: [Prop(), Expr("p.name")] }, "bound twice"],
    [{ name: Prop({ defualt: 1 } as object) }, 'Did you mean "default"?'],
    [{ name: Prop({ transformer: { from: String } as never }) }, "both a from and a to"],
  ])("refuses a faulty field (%#)", async (fields, message) => {
    const cls = declareTO<string>({ read: "from Photo p" }, fields as never);
    expect((await errorOf(TODefinitionError, () => db.toMan.validate(cls))).message).toContain(message);
  });
});
