import { Expr, Index, Prop, Ref, TO, TODefinitionError, TONotUniqueError, TOQueryError } from "toman";
import { expect, it } from "vitest";
import { declareTO, describeEachDatabase, errorOf, sampleModel } from "../support";

type Options = NonNullable<Parameters<typeof Ref>[1]>;

/** A class with the one field `v`. */
const only = (read: string, id?: string) => declareTO({ read, ...(id && { id }) }, ["v"], "NestedTO");
const photos = only("select p.id from Photo p", "p.id = :id");
const people = only("select u.id from Person u", "u.id = :id");
const albums = only("select a.id from Album a", "a.id = :id");
const tags = only("select t.id from Tag t");
const parent = (read: string, nested: unknown, options: Options) =>
  declareTO({ read }, { ref: Ref(() => nested, options) });
const flat = (value: any): unknown =>
  Array.isArray(value) ? value.map(flat) : value && ("ref" in value ? flat(value.ref) : value.v);

const ALBUMS = "from Album x order by x.id";
const PHOTOS = "from Photo x order by x.id";
const PEOPLE = "from Person x order by x.id";
const TAGS = "from Tag x order by x.id";
const WALLS = "from Wall x order by x.room, x.number";

// prettier-ignore
const paths: [string, string, unknown, Options, unknown[]][] = [
  ["one-to-many", ALBUMS, photos, { path: "x.photos" }, [[1, 2, 3], [4, 5], []]],
  ["many-to-one, with a deleted target", PHOTOS, albums, { path: "x.album" }, [1, 1, 1, 2, 2, null, null]],
  ["owning one-to-one", PEOPLE, only("select f.id from Profile f"), { path: "x.profile" }, [1, 2, null, null]],
  ["inverse one-to-one", "from Profile x order by x.id", people, { path: "x.person" }, [1, 2, null]],
  ["owning many-to-many", PHOTOS, tags, { path: "x.tags" }, [[1, 2], [1], [], [2, 3], [1, 3], [], []]],
  ["inverse many-to-many", TAGS, photos, { path: "x.photos" }, [[1, 2, 5], [1, 4], [4, 5], []]],
  ["self, to one", PEOPLE, people, { path: "x.mentor" }, [null, 1, 2, 1]],
  ["self, to many", PEOPLE, people, { path: "x.mentees" }, [[2, 4], [3], [], []]],
  ["composite, to one", "from Print x order by x.id", only("select w.colour from Wall w"), { path: "x.wall" }, ["white", "white", "blue", null]],
  ["composite, to many", WALLS, only("select r.id from Print r"), { path: "x.prints" }, [[1, 2], [], [3]]],
  ["composite, limited", WALLS, only("select r.id from Print r"), { path: "x.prints", orderBy: "r.width desc", limit: 1 }, [[2], [], [3]]],
  ["composite, grouped", WALLS, only("select sum(r.width) from Print r"), { path: "x.prints" }, [[150], [], [30]]],
  ["several steps, to one", PHOTOS, people, { path: "x.album.owner.mentor" }, [null, null, null, 1, 1, null, null]],
  ["several steps, to many", PHOTOS, albums, { path: "x.album.owner.albums" }, [[1, 3], [1, 3], [1, 3], [2], [2], [], []]],
  ["the same row", ALBUMS, only("select a.name from Album a"), { path: "x" }, ["Seaside", "Mountains", "Empty"]],
  ["a joined alias", "from Album x left join x.photos p on p.featured = true order by x.id", photos, { path: "p" }, [1, 4, null]],
  ["a single-table child", PHOTOS, only("select c.id from Comment c"), { path: "x.feedback" }, [[1, 2], [], [], [3], [], [], []]],
  ["from a single-table child", "from Vote x order by x.id", photos, { path: "x.photo" }, [1, 4]],
  ["where", ALBUMS, photos, { path: "x.photos", where: "p.views > 100 or p.id = 5" }, [[1], [4, 5], []]],
  ["where, to one", PEOPLE, people, { path: "x.mentor", where: "u.login = 'ben'" }, [null, null, 2, null]],
  ["the nested class's own order", ALBUMS, only("select p.id from Photo p order by p.name"), { path: "x.photos" }, [[3, 1, 2], [5, 4], []]],
  ["a limit with ties", ALBUMS, photos, { path: "x.photos", orderBy: "p.views", limit: 1 }, [[2], [5], []]],
  ["a limit with nulls first", ALBUMS, photos, { path: "x.photos", orderBy: "p.rating desc nulls first", limit: 2 }, [[3, 1], [4, 5], []]],
  ["a limit after where", TAGS, photos, { path: "x.photos", where: "p.id > 1", orderBy: "p.album.name", limit: 1 }, [[5], [4], [4], []]],
  ["a limit of 0", ALBUMS, photos, { path: "x.photos", limit: 0 }, [[], [], []]],
  ["distinct", ALBUMS, only("select distinct p.views from Photo p"), { path: "x.photos" }, [[45, 120], [7, 300], []]],
  ["distinct, limited", ALBUMS, only("select distinct p.views from Photo p"), { path: "x.photos", limit: 2 }, [[45, 120], [7, 300], []]],
  ["groups within each parent", ALBUMS, only("select count(p) as n from Photo p group by p.views"), { path: "x.photos", orderBy: "n desc", limit: 1 }, [[2], [1], []]],
  ["groups over many-to-many", TAGS, only("select count(t) from Photo p join p.tags t group by p.id"), { path: "x.photos" }, [[2, 1, 2], [2, 2], [2, 2], []]],
  ["a group that the parent splits", "from Photo x where x.id < 3 order by x.id", only("select sum(p.views) from Album a join a.photos p group by a.id"), { path: "x" }, [120, 45]],
];

describeEachDatabase("refs", sampleModel, (db) => {
  const list = (cls: new () => object, params?: object) => db.toMan.createQuery(cls, null, params);

  it.each(paths)("follows a path in one more statement: %s", async (_, read, nested, options, expected) => {
    const query = list(parent(read, nested, options));
    const statements = await db.statementsOf(async () => expect(flat(await query.getResults())).toEqual(expected));
    expect(statements).toHaveLength(2);
  });

  it.each([
    ["an index", "select x.album.id from Photo x order by x.id", Index(0), albums, [1, 1, 1, 2, 2, null, null]],
    ["an entity", PEOPLE, Prop("mentor"), people, [null, 1, 2, 1]],
    ["an expression", ALBUMS, Expr("x.id * 4"), photos, [4, null, null]],
    ["text", PEOPLE, Prop("mentor.login"), only("select u.id from Person u", "u.login = :login"), [null, 1, 2, 1]],
    [
      "to a view",
      ALBUMS,
      Prop("id"),
      only("select s.topViews + 0 from AlbumStats s", "s.albumId = :id"),
      [120, 300, null],
    ],
    ["from a view", "from AlbumStats s order by s.albumId", Prop("albumId"), albums, [1, 2]],
    [
      "used in the read fragment",
      PEOPLE,
      Prop("mentor"),
      only("select u.id + :id from Person u", "u.id = :id"),
      [null, 2, 4, 2],
    ],
  ])("follows a key: %s", async (_, read, key, nested, expected) => {
    const cls = declareTO({ read }, { ref: [key, Ref(() => nested)] });
    expect(flat(await list(cls, { id: 100 }).getResults())).toEqual(expected);
  });

  it("ends cycles with one instance for each class and key", async () => {
    @TO({ id: "u.id = :id", read: "from Person u" })
    class PersonTO {
      @Prop() login!: string;
      @Ref(() => PersonTO, { path: "u.mentor" }) mentor!: PersonTO | null;
      @Ref(() => PersonTO, { path: "u.mentees" }) mentees!: PersonTO[];
    }
    const cleo = await db.toMan.findTOOrFail(PersonTO, 3);
    const ada = cleo.mentor!.mentor!;
    expect(ada.mentees.map(({ login }) => login)).toEqual(["ben", "dev"]);
    expect(ada.mentees[0]!.mentees[0]).toBe(cleo);
    expect(ada.mentees[1]!.mentor).toBe(ada);
    expect(await db.toMan.findTO(PersonTO, 3)).not.toBe(cleo);
  });

  it("shares an instance between refs, but not an array", async () => {
    const cls = declareTO(
      { read: "from Photo x where x.id < 3 order by x.id" },
      { self: [Prop("id"), Ref(() => photos)], all: Ref(() => photos, { path: "x.album.photos" }) },
    );
    const [first, second] = await db.toMan.createQuery(cls).getResults();
    expect(second!.all[0]).toBe(first!.self);
    expect(second!.all).not.toBe(first!.all);
  });

  it("gives a setter TOs that are complete", async () => {
    @TO({ read: "from Person u order by u.id desc" })
    class ChainTO {
      @Prop() login!: string;
      chain = "";
      @Ref(() => ChainTO, { path: "u.mentor" }) set mentor(mentor: ChainTO | null) {
        this.chain = mentor ? `${mentor.chain}/${this.login}` : this.login;
      }
    }
    const tos = await db.toMan.createQuery(ChainTO).getResults();
    expect(tos.map(({ chain }) => chain)).toEqual(["ada/dev", "ada/ben/cleo", "ada/ben", "ada"]);
  });

  it("never trims children by the parent's condition, filter or limit", async () => {
    const cls = declareTO(
      { read: "select distinct a from Album a join a.photos p" },
      { name: Prop(), ref: Ref(() => photos, { path: "a.photos" }) },
    );
    const query = db.toMan.createQuery(cls, "p.views = 45").filter({ name: "Seaside" }).limit(1);
    expect(flat(await query.getResults())).toEqual([[1, 2, 3]]);
  });

  it("passes class parameters and withDeleted down", async () => {
    const nested = only("select p.id from Photo p where p.views >= :least");
    const cls = parent(ALBUMS, nested, { path: "x.photos", where: "p.id <> :hidden" });
    const query = list(cls, { least: 2, hidden: 2 });
    expect(flat(await query.getResults())).toEqual([[1, 3], [4, 5], []]);
    expect(flat(await query.withDeleted().getResults())).toEqual([[1, 3, 8], [4, 5], [], [7]]);
    expect((await errorOf(TOQueryError, () => list(cls, { least: 2 }).getResults())).message).toContain("hidden");
  });

  it("refuses several rows for a to-one", async () => {
    const cls = parent(PHOTOS, only("select p.id from Album a join a.photos p"), { path: "x.album" });
    expect((await errorOf(TONotUniqueError, () => list(cls).getResults())).message).toContain("3 rows of NestedTO");
  });

  it.each([
    [Ref(() => tags), "needs a path"],
    [Ref(() => tags, { path: "x.name" }), "must end at a relation"],
    [Ref(() => tags, { path: "x.tgas" }), 'Did you mean "tags"?'],
    [Ref(() => tags, { path: "x.album" }), "leads to Album, but NestedTO reads Tag"],
    [Ref(() => tags, { path: "x.tags", where: "x.id = 1" }), 'Unknown alias "x"'],
    [Ref(() => tags, { path: "x.tags", limit: -1 }), "limit must be a whole number"],
    [Ref(() => tags, { path: "x.tags", order: "t.id" } as Options), 'no option "order"'],
    [Ref(() => albums, { path: "x.album", limit: 1 }), "need a collection"],
    [Ref(() => undefined, { path: "x.tags" }), "must return a TO class"],
    [[Prop("id"), Ref(() => tags)], "needs an id fragment"],
    [[Prop("id"), Ref(() => albums, { path: "x.album" })], "takes no options"],
    [[Prop("id", { default: 1 }), Ref(() => albums)], "does not apply to a @Ref"],
    [[Prop("id"), Ref(() => only("select w.colour from Wall w", "w.room = :a and w.number = :b"))], "exactly one"],
  ])("refuses a faulty ref (%#)", async (ref, message) => {
    const cls = declareTO({ read: PHOTOS }, { ref });
    expect((await errorOf(TODefinitionError, () => db.toMan.validate(cls))).message).toContain(message);
  });
});
