import fc from "fast-check";
import { TOManager, type TOQuery, TOQueryError } from "toman";
import { type DataSource, EntitySchema } from "typeorm";
import { beforeEach, expect, it } from "vitest";
import { type DatabaseKind, declareTO, describeEachDatabase, errorOf, PhotoTO, sampleModel } from "../support";
import { testSeed } from "../support/seed";

const seed = testSeed();

/** Few values in each column, so that every sort has ties. The moments differ only in their microseconds. */
function events(kind: DatabaseKind) {
  const columns: any = {
    id: { type: "integer", primary: true },
    rank: { type: "integer", nullable: true },
    word: { type: "varchar", length: 10, nullable: true },
    done: { type: "boolean" },
    level: { type: "simple-enum", enum: ["low", "mid", "high"], nullable: true },
    weight: { type: kind === "mysql" ? "float" : "real", nullable: true },
    cost: { type: "decimal", precision: 8, scale: 2 },
    serial: { type: "bigint" },
    moment: { type: kind === "postgres" ? "timestamptz" : "datetime", precision: 6, nullable: true },
    bytes: { type: kind === "postgres" ? "bytea" : "blob" },
  };
  const pick = (i: number, values: string[]) => values[(i * 7 + (i >> 2)) % values.length];
  const rows = Array.from({ length: 36 }, (_, i) => [
    i + 1,
    pick(i, ["1", "2", "null"]),
    pick(i, ["'ant'", "'bee'", "''", "null", "'Bee'"]),
    pick(i, ["true", "false"]),
    pick(i + 1, ["'low'", "'mid'", "'high'", "null"]),
    pick(i + 2, ["1.1", "0.3", "null"]),
    pick(i + 3, ["0.1", "10.25", "9.5"]),
    pick(i + 1, ["9007199254740992", "9007199254740993", "-4"]),
    pick(i + 2, ["'2024-03-31 01:30:00.000001'", "'2024-03-31 01:30:00.000002'", "'2024-03-31 01:30:00'", "null"]),
    pick(i, kind === "postgres" ? ["'\\x00ff'", "'\\x80'"] : ["x'00ff'", "x'80'"]),
  ]);
  const expression = `select level, done from event`;
  return {
    entities: [
      new EntitySchema<any>({ name: "Event", columns }),
      new EntitySchema<any>({
        name: "Mood",
        type: "view",
        expression,
        columns: { level: columns.level, done: columns.done },
      }),
    ],
    seed: (ds: DataSource) => {
      const names = Object.keys(columns).map((name) => ds.driver.escape(name));
      return ds.query(`insert into event (${names}) values ${rows.map((row) => `(${row})`)}`);
    },
  };
}

async function allPages<T>(query: TOQuery<T>, size: number, between?: () => Promise<unknown>) {
  const items: T[] = [];
  let after: string | null = null;
  do {
    const page: { items: T[]; next: string | null } = await query.getPage({ size, after });
    expect(page.items.length).toBeGreaterThan(0);
    items.push(...page.items);
    after = page.next;
    await between?.();
  } while (after && items.length < 1000);
  return items;
}

const plainFields = ["rank", "word", "done", "level", "weight", "cost", "serial", "moment", "bytes"];
const shapes: [string, string[]][] = [
  [`select e.id, ${plainFields.map((name) => `e.${name}`)}, e.id % 4 from Event e`, ["id", ...plainFields, "rest"]],
  [
    "select e.level, e.rank, count(e), avg(e.cost), max(e.moment) from Event e group by e.level, e.rank",
    ["level", "rank", "n", "mean", "last"],
  ],
  ["select distinct e.done, e.level, e.weight from Event e", ["done", "level", "weight"]],
  ["select e.id, o.id, o.level from Event e left join Event o on o.id < e.rank", ["id", "other", "level"]],
  ["select m.level, m.done from Mood m", ["level", "done"]],
];

describeEachDatabase("pages", events, (db) => {
  it.each(shapes)("joined are the sorted list, for %s", async (read, fields) => {
    const query = db.toMan.createQuery(declareTO({ read }, fields));
    const term = fc.tuple(fc.constantFrom("", "-"), fc.constantFrom(...fields)).map((parts) => parts.join(""));
    const total = await query.getCount();
    await fc.assert(
      fc.asyncProperty(
        fc.array(term, { minLength: 1, maxLength: 3 }),
        fc.integer({ min: 1, max: 9 }),
        async (sort, size) => {
          const sorted = await query.sort(sort).getResults();
          expect(sorted).toHaveLength(total);
          expect(await allPages(query.sort(sort), size)).toEqual(sorted);
        },
      ),
      { seed, numRuns: 30 },
    );
  });

  it.each(shapes)("of any walk on and back are slices of the sorted list, for %s", async (read, fields) => {
    const query = db.toMan.createQuery(declareTO({ read }, fields));
    const term = fc.tuple(fc.constantFrom("", "-"), fc.constantFrom(...fields)).map((parts) => parts.join(""));
    const step = fc.record({
      from: fc.constantFrom("next" as const, "previous" as const),
      way: fc.constantFrom("after", "before"),
      size: fc.integer({ min: 1, max: 9 }),
    });
    await fc.assert(
      fc.asyncProperty(
        fc.array(term, { minLength: 1, maxLength: 3 }),
        fc.nat(),
        fc.array(step, { minLength: 6, maxLength: 10 }),
        async (sort, firstSize, steps) => {
          const ordered = query.sort(sort);
          const sorted = await ordered.getResults();
          let [start, end] = [0, 1 + (firstSize % sorted.length)];
          let page = await ordered.getPage({ size: end });
          for (const { from, way, size } of steps) {
            if (page[from] === null) continue;
            const gap = from === "next" ? end : start;
            [start, end] =
              way === "after" ? [gap, Math.min(gap + size, sorted.length)] : [Math.max(gap - size, 0), gap];
            page = await ordered.getPage({ size, [way]: page[from] });
            expect(page.items).toEqual(sorted.slice(start, end));
            expect([page.previous === null, page.next === null]).toEqual([start === 0, end === sorted.length]);
          }
          const earlier = [];
          while (page.previous !== null && earlier.length < 1000) {
            page = await ordered.getPage({ size: steps[0]!.size + 1, before: page.previous });
            earlier.unshift(...page.items);
          }
          expect(earlier).toEqual(sorted.slice(0, start));
        },
      ),
      { seed, numRuns: 15 },
    );
  });

  // Never change these cursors: every later release has to open them. The first four were made by release 0.1.0.
  it.each([
    [
      "select m.level, m.done from Mood m",
      ["level", "done"],
      "-level",
      { other: "WzEsMjY1MjM2MDEyOSwzLG51bGwsbnVsbCwxXQ", postgres: "WzEsOTcyNjQ2NDk0LDMsbnVsbCxudWxsLCJ0cnVlIl0" },
    ],
    [
      "select e.id, e.rank, e.serial, e.bytes from Event e",
      ["id", "rank", "serial", "bytes"],
      "-rank,serial,bytes",
      {
        other: "WzEsMTg1NTAzNTA0MiwwLG51bGwsIjkwMDcxOTkyNTQ3NDA5OTIiLHsiYnl0ZXMiOiJBUDg9In0sMjJd",
        postgres: "WzEsNDE1MDgzOTU1NSwwLG51bGwsIjkwMDcxOTkyNTQ3NDA5OTIiLCJcXHgwMGZmIiwyMl0",
      },
    ],
  ])("go both ways from a released cursor, for %s", async (read, fields, sort, cursors) => {
    const query = db.toMan.createQuery(declareTO({ read }, fields)).sort(sort);
    const cursor = db.kind === "postgres" ? cursors.postgres : cursors.other;
    const sorted = await query.getResults();
    expect((await query.getPage({ size: 9, after: cursor })).items).toEqual(sorted.slice(3, 12));
    expect((await query.getPage({ size: 9, before: cursor })).items).toEqual(sorted.slice(0, 3));
  });

  it.each([
    ["version 2", {}, "WzIsMTgzMjA2OTkwNywwLDNd"],
    [
      "a seal of version 1",
      { cursorSecret: "k".repeat(32) },
      "ASKYrh0o81auhInU0p5QQdRMkKz7DxA_DjpBNONMZmLzD2hhcfVvWw_GBQzXjamy2GDNUfWeESE13fC0Z8BCYbTv8y_fWN3Kxn4dq0irBSIo4mRcvMfixzfO7jrG3XiQs1lz8tNuOZAkE26SdH3aCg5457Zr8xXUB5LAvSWcVF63Jhgo7EhYVucMNvMiATxWs0cM712hE9kqS-7uCccGs8QiZ_AlGmXn3M9pziE",
    ],
  ])("go back from a stored cursor of %s", async (_, options, before) => {
    const query = new TOManager(db.ds, options).createQuery(declareTO({ read: "select e.id from Event e" }, ["id"]));
    expect((await query.getPage({ size: 5, before })).items).toEqual([{ id: 1 }, { id: 2 }]);
  });

  it("follow an order fragment with its own place for nulls", async () => {
    const query = db.toMan.createQuery(declareTO({ read: "select e.id from Event e" }, ["id"]));
    const ordered = query.orderBy("e.rank nulls first, e.moment desc nulls last");
    expect(await allPages(ordered, 5)).toEqual(await ordered.getResults());
  });
});

describeEachDatabase("a cursor", sampleModel, (db) => {
  beforeEach(db.reset);
  const photos = () => db.toMan.createQuery(PhotoTO);

  it("loses and repeats nothing when rows are inserted between pages", async () => {
    let inserted = 0;
    const insert = () => db.ds.manager.insert("Photo", { name: `Aa${inserted++}` });
    const names = (await allPages(photos().sort("photoName"), 2, insert)).map((to) => to.photoName);
    expect(names).toEqual(["Dunes", "Glacier", "Harbour", "Leftover", "Lighthouse", "Stray", "Summit"]);
  });

  it("goes back to a row that was inserted just before its page", async () => {
    const query = photos().sort("photoName");
    const second = await query.getPage({ size: 2, after: (await query.getPage({ size: 2 })).next });
    await db.ds.manager.insert("Photo", { name: "Gull" });
    const back = await query.getPage({ size: 2, before: second.previous });
    expect(back.items.map((to) => to.photoName)).toEqual(["Glacier", "Gull"]);
  });

  it("leads back from a page whose rows are gone", async () => {
    const { items, next } = await photos().getPage({ size: 2 });
    const few = photos().filter({ photoId: [1, 2] });
    const empty = await few.getPage({ size: 2, after: next });
    expect([empty.items, empty.next]).toEqual([[], null]);
    expect((await few.getPage({ size: 2, before: empty.previous })).items).toEqual(items);
  });

  it("goes one way, by an option that getPage knows", async () => {
    const { next } = await photos().getPage({ size: 2 });
    const messageOf = async (request: any) => (await errorOf(TOQueryError, () => photos().getPage(request))).message;
    expect(await messageOf({ size: 2, after: next, before: next })).toContain("not both");
    expect(await messageOf({ size: 2, cursor: next })).toContain("{ size, after, before }, not cursor");
    expect((await photos().getPage({ size: 2, after: "", before: next })).items).toHaveLength(2);
  });

  it("is null after a last page that is full", async () => {
    expect((await photos().getPage({ size: 7 })).next).toBeNull();
  });

  it("is refused under another sort", async () => {
    const { next } = await photos().sort("photoName").getPage({ size: 2 });
    for (const other of [photos().sort("-photoName"), photos().sort("albumName"), photos()]) {
      expect((await errorOf(TOQueryError, () => other.getPage({ size: 2, after: next }))).message).toContain(
        "another sort",
      );
    }
  });

  it("is refused when it is damaged, or of an unknown version", async () => {
    const { next } = await photos().getPage({ size: 2 });
    const [, sum, skip] = JSON.parse(Buffer.from(next!, "base64url").toString());
    const forge = (parts: unknown) => Buffer.from(JSON.stringify(parts)).toString("base64url");
    for (const after of [
      "nonsense",
      next!.slice(0, -2),
      forge([1, sum, skip, 5]),
      forge([2, sum, skip, 2]),
      forge({}),
      7 as any,
    ]) {
      await errorOf(TOQueryError, () => photos().getPage({ size: 2, after }));
    }
  });

  // These were made by release 0.1.0. Never change them: every later release has to open them.
  it.each([
    [(query: TOQuery<PhotoTO>) => query, "WzEsMTMxOTU5MzgwNywwLDJd", [3, 4]],
    [
      (query: TOQuery<PhotoTO>) => query.sort("-albumName,photoName"),
      "WzEsMzI0NTIyNTg4MywwLG51bGwsIlN0cmF5Iiw2XQ",
      [3, 1],
    ],
    [
      (query: TOQuery<PhotoTO>) => query.orderBy("p.takenOn desc nulls last"),
      "WzEsMjk5OTY2NzQxMiwwLCIyMDIzLTEyLTMxIiw1XQ",
      [2, 1],
    ],
  ])("of version 1 opens (%#)", async (order, after, ids) => {
    expect((await order(photos()).getPage({ size: 2, after })).items.map((to) => to.photoId)).toEqual(ids);
  });

  it.each([0, -1, 1.5, 10_001, "many", undefined])("needs a page size, which %s is not", async (size: any) => {
    await errorOf(TOQueryError, () => photos().getPage({ size }));
  });

  it("does not mix with offset or limit", async () => {
    await errorOf(TOQueryError, () => photos().limit(3).getPage({ size: 2 }));
  });
});
