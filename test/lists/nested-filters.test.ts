import { Expr, Index, Prop, Ref, TOManager, TOQueryError } from "toman";
import { expect, it } from "vitest";
import { declareTO, describeEachDatabase, errorOf, sampleModel } from "../support";
import { AlbumTO, idsOf, PersonTO, PhotoTO, props } from "./model";

const through = (refs: number) => `${"mentor.".repeat(refs)}id`;

describeEachDatabase("filters and sorts through refs", sampleModel, (db) => {
  const list = (cls: any, params?: object) => db.toMan.createQuery<any>(cls, null, params).sort("id");
  const refusal = async (work: () => any) => (await errorOf(TOQueryError, () => idsOf(work()))).message;

  // prettier-ignore
  it.each<[unknown, number[]]>([
    [{ album: { name: "Seaside" } }, [1, 2, 3]],
    [{ "album.owner.lastName": { contains: "o'h" } }, [4, 5]],
    [{ album: { size: { lt: 3 }, owner: { mentor: { id: 1 } } } }, [4, 5]],
    [{ album: { OR: [{ id: 2 }, { name: "Binned" }] } }, [4, 5]],
    [{ OR: { "album.id": 2, "album.name": "Seaside" } }, [1, 2, 3, 4, 5]],
    [{ NOT: { album: { name: "Seaside" } } }, [4, 5, 6, 7]],
    [{ album: null }, [6, 7]],
    [{ album: { isNull: "false", id: 2 } }, [4, 5]],
    [{ album: { ne: null }, "album.owner.mentor": null }, [1, 2, 3]],
    [{ tags: { some: { label: "dawn" } } }, [1, 4]],
    [{ tags: { some: { label: "dawn", id: 1 } } }, []],
    [{ "tags.some.label": "dawn", "tags.some.id": 1 }, []],
    [{ tags: { every: { label: "water" } } }, [2, 3, 6, 7]],
    [{ tags: { some: {}, none: { id: 1 } } }, [4]],
    [{ tags: { none: {} } }, [3, 6, 7]],
    [{ album: { photos: { every: { rating: { gte: 3 } } } } }, [4, 5]],
    [{ album: { photos: { some: { price: "12.5", tagIds: { has: 2 } } } } }, [1, 2, 3]],
    [{ labels: { has: "snow" } }, [4, 5]],
    [{ tagIds: { hasSome: ["2", 3] } }, [1, 4, 5]],
    [{ tagIds: { hasEvery: [1, 3, 1] } }, [5]],
    [{ tagIds: { hasEvery: "3" } }, [4, 5]],
    [{ NOT: { labels: { hasEvery: ["water", "dawn"] } } }, [2, 3, 4, 5, 6, 7]],
    [{ tagIds: { hasSome: [] } }, []],
    [{ tagIds: { hasEvery: [] } }, [1, 2, 3, 4, 5, 6, 7]],
    [{ tagIds: { hasEvery: Array.from({ length: 1900 }, (_, i) => 1 + (i % 2)) } }, [1]],
    [{ AND: Array.from({ length: 25 }, () => ({ tags: { some: { id: { gt: 1 } } }, album: { id: { gt: 1 } } })) }, [4, 5]],
  ])("filter %#", async (filter, expected) => {
    expect(await idsOf(list(PhotoTO).filter(filter))).toEqual(expected);
    expect(await list(PhotoTO).filter(filter).getCount()).toBe(expected.length);
  });

  // prettier-ignore
  it.each<[unknown, string]>([
    [{ album: { nmae: "x" } }, 'no field "nmae" in album. Did you mean "name"?'],
    [{ "album.owner.login": "ada" }, 'no field "login" in album.owner'],
    [{ "album.id": "x" }, "album.id under eq: expected an integer"],
    [{ album: 1 }, "as in album.id"],
    [{ album: {} }, "no condition"],
    [{ album: { name: undefined } }, "undefined"],
    [{ album: { some: { id: 1 } } }, "one TO"],
    [{ "tags.label": "dawn" }, "some, every or none"],
    [{ tags: null }, "some, every or none"],
    [{ tags: { has: 1 } }, "some, every or none"],
    [{ tagIds: 1 }, "has, hasSome or hasEvery"],
    [{ tagIds: { has: [1, 2] } }, "one value"],
    [{ tagIds: { hasSome: [null] } }, "null"],
    [{ tagIds: { has: "x" } }, "expected an integer"],
    [{ name: { has: "x" } }, "needs an array"],
    [{ [`album.owner.${through(4)}`]: 1 }, "5 refs deep"],
    [{ [`album.owner.${through(10_000)}`]: 1 }, "5 refs deep"],
    [{ OR: Array.from({ length: 51 }, (_, id) => ({ album: { id } })) }, "50 nested filters"],
  ])("refuses filter %#", async (filter, problem) => {
    expect(await refusal(() => list(PhotoTO).filter(filter))).toContain(problem);
  });

  it("goes as deep as the limit, and leaves the loaded collection whole", async () => {
    expect(
      await idsOf(
        list(PersonTO)
          .filter({ [through(5)]: 1 })
          .sort(through(5)),
      ),
    ).toEqual([]);
    expect(await refusal(() => list(PersonTO).sort(through(6)))).toContain("5 refs deep");
    const [album] = await list(AlbumTO)
      .filter({ photos: { some: { id: 4 } } })
      .getResults();
    expect(album.photos).toHaveLength(2);
  });

  it("sees only the rows that the ref would load", async () => {
    const PopularTO = declareTO({ read: "from Photo p where p.views > :least" }, props("id"));
    const ShelfTO = declareTO(
      { read: "from Album a" },
      {
        id: Prop(),
        popular: Ref(() => PopularTO, { path: "a.photos", where: "p.featured = :featured" }),
        first: Ref(() => PhotoTO, { path: "a.photos", limit: 1 }),
      },
    );
    const having = (least: number, featured: boolean, id: number) =>
      list(ShelfTO, { least, featured }).filter({ popular: { some: { id } } });
    expect(await idsOf(having(100, true, 1))).toEqual([1]);
    expect(await idsOf(having(200, true, 1))).toEqual([]);
    expect(await idsOf(having(100, false, 1))).toEqual([]);
    expect(await idsOf(having(100, false, 8))).toEqual([]);
    expect(await idsOf(having(100, false, 8).withDeleted())).toEqual([1]);
    expect(await refusal(() => list(ShelfTO).filter({ first: { some: { id: 2 } } }))).toContain("has a limit");
  });

  it("keeps to scopes", async () => {
    const scopes = ["from Album a where a.owner.id = :owner", "from Tag t where t.label <> 'snow'"];
    const photos = new TOManager(db.ds, { scopes }).scoped({ owner: 2 }).createQuery<any>(PhotoTO).sort("id");
    expect(await idsOf(photos.filter({ "album.name": { ne: "" } }))).toEqual([4, 5]);
    expect(await idsOf(photos.filter({ album: null }))).toEqual([1, 2, 3, 6, 7]);
    expect(await idsOf(photos.filter({ tagIds: { has: 3 } }))).toEqual([]);
    expect(await idsOf(photos.sort("-album.name,-id"))).toEqual([7, 6, 3, 2, 1, 5, 4]);
  });

  it("prefers a nested field to an operator of the same name", async () => {
    const OddTO = declareTO({ read: "select a.id, a.name from Album a" }, ["in", "some"]);
    const HolderTO = declareTO({ read: "from Photo p" }, { id: Prop(), album: Ref(() => OddTO, { path: "p.album" }) });
    expect(await idsOf(list(HolderTO).filter({ album: { in: 2, some: "Mountains" } }))).toEqual([4, 5]);
  });

  it("takes the values of a collection in the terms of its transformer", async () => {
    const transformer = {
      from: (ids: number[]) => ids.map((id) => `#${id}`),
      to: (codes: string[]) => codes.map((code) => Number(code.slice(1))),
    };
    const CodedTO = declareTO({ read: "from Photo p" }, { id: Prop(), codes: Prop("tags.id", { transformer }) });
    expect(await idsOf(list(CodedTO).filter({ codes: { has: "#3" } }))).toEqual([4, 5]);
  });

  const StatsTO = declareTO({ id: "p.album.id = :albumId", read: "select count(p), sum(p.views) from Photo p" }, [
    "count",
    "views",
  ]);
  const OwnStatsTO = declareTO({ read: "select a.name, count(p) from Album a left join a.photos p group by a" }, [
    "name",
    "count",
  ]);
  const EchoTO = declareTO({ id: "a.id = :id", read: "select a.id + :id, a.name from Album a" }, ["twice", "name"]);
  const LoginTO = declareTO({ id: "p.login = :login", read: "from Person p" }, props("id", "lastName"));
  const WallTO = declareTO({ read: "from Wall w" }, props("colour"));
  const TaggedTO = declareTO({ read: "select distinct a.name from Album a join a.photos p join p.tags t" }, ["name"]);
  const SettingsTO = declareTO({ read: "from Profile f" }, { theme: Prop("settings.theme") });
  const TextTO = declareTO({ read: "from Photo q" }, props("description", "visibility"));
  const photoWith = (...ref: any[]) =>
    declareTO({ read: "select p.id, p.album.id from Photo p" }, { id: Index(0), ref });
  const holder = (read: string, ...ref: any[]) => declareTO({ read }, { id: Index(0), ref });

  // prettier-ignore
  it.each<[string, any, string]>([
    ["a path", photoWith(Ref(() => AlbumTO, { path: "p.album" })), "name"],
    ["a path with a where", photoWith(Ref(() => AlbumTO, { path: "p.album", where: "a.id > 1" })), "name"],
    ["the same row, by a long text", photoWith(Ref(() => TextTO, { path: "p" })), "description"],
    ["the same row, by an enum", photoWith(Ref(() => TextTO, { path: "p" })), "visibility"],
    ["a key", photoWith(Index(1), Ref(() => AlbumTO)), "size"],
    ["a key that is text", photoWith(Expr("cast(p.album.id as string)"), Ref(() => AlbumTO)), "name"],
    ["a key that a field uses", photoWith(Index(1), Ref(() => EchoTO)), "twice"],
    ["a key of a unique text", holder("select p.id, p.mentor.login from Person p", Index(1), Ref(() => LoginTO)), "lastName"],
    ["a key of a class that aggregates", holder("select p.id, p.mentor.id + 1 from Person p", Index(1), Ref(() => StatsTO)), "count"],
    ["a grouped class", photoWith(Ref(() => OwnStatsTO, { path: "p.album" })), "count"],
    ["a distinct class", photoWith(Ref(() => TaggedTO, { path: "p.album" })), "name"],
    ["a composite key", holder("select p.id from Print p", Ref(() => WallTO, { path: "p.wall" })), "colour"],
    ["a JSON path", holder("select p.id from Person p", Ref(() => SettingsTO, { path: "p.profile" })), "theme"],
    ["a grouped parent", holder("select a.id, count(p) from Album a left join a.photos p group by a", Ref(() => PersonTO, { path: "a.owner" })), "lastName"],
    ["a distinct parent", holder("select distinct p.id from Photo p join p.tags t", Ref(() => AlbumTO, { path: "p.album" })), "name"],
  ])("agrees with what is loaded through %s", async (_, cls, field) => {
    const all = await list(cls).getResults();
    const valueOf = (to: any) => to.ref?.[field] ?? null;
    const idsWhere = (test: (to: any) => boolean) => all.filter(test).map(({ id }) => id);
    expect(await idsOf(list(cls).filter({ ref: null }))).toEqual(idsWhere(({ ref }) => ref === null));
    for (const value of new Set(all.map(valueOf)))
      expect(await idsOf(list(cls).filter({ ref: { [field]: value } }))).toEqual(idsWhere((to) => to.ref !== null && valueOf(to) === value));

    const order = (a: any, b: any) => (a === b ? 0 : a === null || (b !== null && a > b) ? 1 : -1);
    for (const [sign, way] of [["", 1], ["-", -1]] as const) {
      const expected = [...all].sort((a, b) => way * order(valueOf(a), valueOf(b))).map(({ id }) => id);
      const query = list(cls).sort(`${sign}ref.${field},id`).select("id");
      expect(await idsOf(query)).toEqual(expected);
      const pages = [await query.getPage({ size: 2 })];
      while (pages.at(-1)!.next) pages.push(await query.getPage({ size: 2, after: pages.at(-1)!.next }));
      expect(pages.flatMap(({ items }) => items.map(({ id }: any) => id))).toEqual(expected);
      expect((await query.getPage({ size: 2, before: pages.at(-1)!.previous })).items).toEqual(pages.at(-2)!.items);
    }
  });

  it("mixes a nested condition with one on an aggregate", async () => {
    const CountedTO = declareTO(
      { read: "select a.id, count(p) from Album a left join a.photos p group by a" },
      {
        id: Index(0),
        count: Index(1),
        owner: Ref(() => PersonTO, { path: "a.owner" }),
        latest: [Expr("max(p.id)"), Ref(() => PhotoTO)],
      },
    );
    expect(await idsOf(list(CountedTO).filter({ OR: [{ count: 0 }, { "owner.id": 2 }] }))).toEqual([2, 3]);
    expect(await refusal(() => list(CountedTO).filter({ "latest.id": 3 }))).toContain("its key is an aggregate");
  });

  it.each([
    ["tags.label", "collection"],
    ["tagIds", "collection"],
    ["album", "as in album.id"],
    ["album.owner.login", "no field"],
  ])("refuses the sort %s", async (sort, problem) => {
    expect(await refusal(() => list(PhotoTO).sort(sort))).toContain(problem);
  });

  it("counts a nested filter as a condition of a write, unless it cannot be false", async () => {
    const photos = db.toMan.createQuery<any>(PhotoTO);
    for (const filter of [{ tags: { every: {} } }, { tags: { none: { OR: [] } } }, { tagIds: { hasEvery: [] } }])
      expect((await errorOf(TOQueryError, () => photos.filter(filter).update({ views: 1 }))).message).toContain(
        "all: true",
      );
    expect(await photos.filter({ album: { photos: { some: { views: 300 } } } }).update({ views: 1 })).toBe(2);
    expect(await photos.filter({ labels: { has: "dawn" } }).delete()).toBe(2);
    expect(await idsOf(photos.filter({ views: 1 }))).toEqual([5]);
    await db.reset();
  });
});
