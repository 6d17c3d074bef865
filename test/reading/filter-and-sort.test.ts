import { parse } from "node:querystring";
import { Index, Ref, TOQueryError } from "toman";
import { expect, it } from "vitest";
import { declareTO, describeEachDatabase, errorOf, PhotoTO, sampleModel } from "../support";

const CardTO = declareTO(
  {
    read: `select p.id, p.name, p.description, p.featured, p.visibility, p.takenOn, p.price, p.rating, size(p.tags),
      p.updatedAt, p.album.owner.lastName from Photo p`,
  },
  ["id", "name", "text", "featured", "visibility", "day", "price", "rating", "tags", "updatedAt", "owner"],
  "CardTO",
);

function nested(depth: number) {
  let filter: object = { id: 1 };
  for (let i = 0; i < depth; i++) filter = { AND: [filter] };
  return filter;
}

describeEachDatabase("request input", sampleModel, (db) => {
  const cards = () => db.toMan.createQuery(CardTO).sort("id");
  const ids = async (query: { getResults(): Promise<any[]> }) => (await query.getResults()).map((to) => to.id);

  // prettier-ignore
  it.each<[unknown, number[]]>([
    [{ id: "2" }, [2]],
    [{ id: ["1", 3] }, [1, 3]],
    [{ id: { gt: "2", lte: 4 } }, [3, 4]],
    [{ id: { gt: 5.5 } }, [6, 7]],
    [{ id: { in: "5" } }, [5]],
    [{ id: { in: { 0: "1", 21: "2" } } }, [1, 2]],
    [{ id: { in: [] } }, []],
    [{ id: { notIn: [] }, featured: "true" }, [1, 4]],
    [{ id: { in: [1, "3000000000"] } }, [1]],
    [{ id: "3000000000" }, []],
    [{ featured: "false", id: { lt: 4 } }, [2, 3]],
    [{ text: null }, [2, 5]],
    [{ day: { isNull: "false" } }, [1, 2, 4, 5]],
    [{ rating: { ne: "3" } }, [1, 4]],
    [{ rating: { in: [5, null] } }, [3, 4, 6, 7]],
    [{ rating: { notIn: [5, null] } }, [1, 2, 5]],
    [{ day: { gte: "2023-12-31" } }, [4, 5]],
    [{ updatedAt: "2024-05-01T14:00:00+02:00", id: { lt: 3 } }, [1, 2]],
    [{ updatedAt: { gt: new Date("2024-05-01T12:00:00Z") } }, []],
    [{ price: { gte: "12.5" } }, [1, 4]],
    [{ visibility: { in: ["friends"] } }, [3]],
    [{ visibility: { startsWith: "PU" } }, [1, 2, 4]],
    [{ tags: "2" }, [1, 4, 5]],
    [{ name: { contains: "LIGHT" } }, [2]],
    [{ name: { startsWith: "s", endsWith: "T" } }, [4]],
    [{ text: { contains: "0% s" } }, [3]],
    [{ text: { contains: "_" } }, []],
    [{ text: { contains: "[a-z]*" } }, []],
    [{ text: { endsWith: "\\" } }, []],
    [{ owner: { contains: "o'h" } }, [4, 5]],
    [{ OR: [{ id: 1 }, { AND: [{ id: { gt: 5 } }, { NOT: { id: 7 } }] }] }, [1, 6]],
    [{ OR: { id: 1, name: "Dunes" } }, [1, 3]],
    [{ NOT: [{ id: 1 }, { id: { gt: 2 } }] }, [2]],
    [{ OR: [] }, []],
    [{ OR: Array.from({ length: 900 }, (_, i) => ({ id: i + 7 })) }, [7]],
    [nested(20), [1]],
    [parse("id=1&id=4&featured=1"), [1, 4]],
    [undefined, [1, 2, 3, 4, 5, 6, 7]],
  ])("filter %#", async (filter, expected) => {
    expect(await ids(cards().filter(filter))).toEqual(expected);
  });

  // prettier-ignore
  it.each<[unknown, string]>([
    [{ nmae: "x" }, 'Did you mean "name"?'],
    [{ views: 1 }, 'no field "views"'],
    [{ "p.id": 1 }, "no field"],
    [JSON.parse('{ "__proto__": { "eq": 1 } }'), "no field"],
    [{ name: { contain: "x" } }, 'Did you mean "contains"?'],
    [{ name: {} }, "no operator"],
    [{ name: undefined }, "undefined"],
    [{ name: { eq: { id: 1 } } }, "expected a string"],
    [{ id: "1abc" }, "expected an integer"],
    [{ id: "" }, "expected an integer"],
    [{ id: "1.5" }, "expected an integer"],
    [{ id: "99999999999999999999" }, "64 bits"],
    [{ id: { in: [1, "x"] } }, "expected an integer"],
    [{ id: { gt: null } }, "isNull"],
    [{ id: { contains: "1" } }, "text field"],
    [{ price: "" }, "expected a number"],
    [{ rating: NaN }, "NaN"],
    [{ featured: "perhaps" }, "true or false"],
    [{ day: "2023-02-30" }, "a date"],
    [{ updatedAt: "yesterday" }, "a timestamp"],
    [{ visibility: "secret" }, 'one of "private"'],
    [{ name: { contains: "a\0" } }, "NUL"],
    [{ name: { contains: "a".repeat(2001) } }, "2000 characters"],
    [nested(100_000), "nest 20"],
    [{ OR: Array.from({ length: 5000 }, (_, id) => ({ id })) }, "2000 conditions"],
    ["id=1", "Expected an object"],
  ])("refuses filter %#", async (filter, problem) => {
    expect((await errorOf(TOQueryError, () => ids(cards().filter(filter)))).message).toContain(problem);
  });

  it("ignores case beyond ASCII, but not accents", async () => {
    const people = db.toMan.createQuery(declareTO({ read: "select p.id, p.lastName from Person p" }, ["id", "name"]));
    expect(await ids(people.filter({ name: { startsWith: "šIM" } }))).toEqual([3]);
    expect(await ids(people.filter({ name: { startsWith: "sim" } }))).toEqual([]);
  });

  it("filters in the terms of a field's transformer", async () => {
    const transformer = { from: (id: number) => `#${id}`, to: (code: string) => Number(code.slice(1)) };
    const CodeTO = declareTO({ read: "select p.id from Photo p" }, { id: Index(0, { transformer }) });
    expect(await ids(db.toMan.createQuery(CodeTO).filter({ id: ["#2"] }))).toEqual(["#2"]);
  });

  it("filters grouped and aggregate fields together", async () => {
    const read = "select extract(year from p.takenOn), count(p) from Photo p group by extract(year from p.takenOn)";
    const years = db.toMan.createQuery(declareTO({ read }, ["id", "photos"])).sort("id");
    expect(await ids(years.filter({ OR: [{ id: "2024" }, { photos: { gt: "9" } }] }))).toEqual([2024]);
    expect(await years.filter({ id: { ne: null }, photos: 3 }).getCount()).toBe(1);
  });

  it("sorts with null as the largest value", async () => {
    expect(await ids(cards().sort("rating,id"))).toEqual([2, 5, 1, 4, 3, 6, 7]);
    expect(await ids(cards().sort(["-rating", " id"]))).toEqual([3, 6, 7, 4, 1, 2, 5]);
    expect(await ids(cards().sort("visibility,-tags,+id"))).toEqual([3, 5, 6, 7, 1, 4, 2]);
  });

  it.each(["p.id", "id desc", "id,", "id;", "views", "id,".repeat(40), { id: 1 }])(
    "refuses the sort %j",
    async (sort) => {
      await errorOf(TOQueryError, () => ids(cards().sort(sort as string)));
    },
  );

  it("refuses a ref, which is not a value of the query", async () => {
    const AlbumTO = declareTO({ read: "from Album a" }, { photos: Ref(() => PhotoTO, { path: "a.photos" }) });
    const error = await errorOf(TOQueryError, () => db.toMan.createQuery(AlbumTO).sort("photos").getResults());
    expect(error.message).toContain('"photos" is not a value');
  });
});
