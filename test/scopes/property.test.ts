import fc from "fast-check";
import { TOManager, TONotFoundError, TOValueError } from "toman";
import { QueryFailedError } from "typeorm";
import { afterAll, beforeAll, expect, test } from "vitest";
import { params, runs, statements } from "../language/query-arbitrary";
import { rowsOf } from "../language/rows";
import { type DatabaseSetup, describeEachDatabase, sampleModel, TestDatabase } from "../support";
import { dump, editable, make, managerOf, tenantModel } from "./model";

// A scoped manager gives what an unscoped one gives on a database that holds only the caller's rows.

/** A second database, from which the statements take all that the caller cannot see. */
function databaseOfOne({ kind }: TestDatabase, setup: DatabaseSetup, removals: string[]): TestDatabase {
  const alone = new TestDatabase(kind, setup);
  beforeAll(async () => {
    const { ds } = await alone.open();
    for (const sql of removals) await ds.query(sql.replace(/"(\w+)"/g, (_, name) => ds.driver.escape(name)));
  });
  afterAll(() => alone.close());
  return alone;
}

describeEachDatabase("generated queries", sampleModel, (db) => {
  const scopes = [
    "from Person p where p.id <> :n",
    "from Album a where a.owner.id = :userId",
    "from Photo p where p.album.owner.id = :userId or p.featured or p.album is null",
    "from Tag t where t.id in :ids",
    "from Vote v where v.stars > 4",
    "from Print r join r.wall w where w.room = :s",
  ];
  const alone = databaseOfOne(db, sampleModel, [
    `delete from print where id in (3, 4)`,
    `delete from feedback where id = 4`,
    `delete from photo_tags_tag where "tagId" = 1 or "photoId" in (2, 3, 8)`,
    `delete from tag where id = 1`,
    `delete from photo where id in (2, 3, 8)`,
    `update photo set "albumId" = null where id = 1`,
    `delete from album where id in (1, 3)`,
    `delete from "order" where "userId" = 1`,
    `update feedback set "authorId" = null where "authorId" = 1`,
    `update person set "mentorId" = null where "mentorId" = 1`,
    `delete from person where id = 1`,
  ]);
  const rounded = (rows: unknown) =>
    JSON.stringify(rows, (_, value) => (typeof value === "number" ? Number(value.toPrecision(13)) : value));

  test("see only the caller's rows", async () => {
    const toMan = new TOManager(db.ds, { scopes }).scoped({ n: 1, userId: 2, ids: [2, 3, 4], s: "east" });
    await fc.assert(
      fc.asyncProperty(statements, async (read) => {
        const scoped = await rowsOf({ toMan } as TestDatabase, read, params);
        expect(rounded(scoped)).toBe(rounded(await rowsOf(alone, read, params)));
      }),
      runs(100),
    );
  });
});

describeEachDatabase("generated writes", tenantModel, (db) => {
  const alone = databaseOfOne(db, tenantModel, [
    `delete from invoice_labels_label where "labelId" > 20`,
    `delete from line where id > 20`,
    `delete from invoice where id > 20`,
    `update invoice set "customerId" = null where id = 3`,
    `update customer set "referrerId" = null`,
    `delete from customer where id > 20`,
  ]);
  const maybe = <T>(...values: T[]) => fc.constantFrom<T | undefined>(undefined, ...values);
  const writes = fc.oneof(
    ...[
      ["Customer", "referrer"],
      ["Invoice", "customer"],
      ["Line", "invoice"],
    ].map(([entity, relation]) => {
      const paths = ["name", `${relation}.id`, ...(entity === "Line" ? [] : ["tenantId"])];
      const row = fc.record({
        id: fc.constantFrom(1, 2, 3, 4, 5, 6, 21),
        name: fc.constantFrom("a", "b", "c"),
        [`${relation}Id`]: entity === "Line" ? fc.constantFrom(1, 2, 3, 4, 21) : maybe<unknown>(null, 1, 2, 4, 21),
        ...(entity !== "Line" && { tenantId: maybe(1, 1, 1, 1, 2) }),
      });
      return fc.record({
        cls: fc.constantFrom(...[false, true].map((listeners) => editable(entity!, paths, { listeners }))),
        // A customer that a hidden invoice points at is held by the foreign key.
        method: fc.constantFrom(
          "insertTO",
          "insertTO",
          "updateTO",
          "updateTO",
          "updateTOs",
          ...(entity === "Customer" ? [] : ["deleteTO"]),
        ),
        rows: fc.uniqueArray(row, { minLength: 2, maxLength: 2, selector: ({ id }) => id }),
      });
    }),
  );
  const theirRows = async () =>
    Object.values(await dump(db)).map((rows) =>
      rows.filter((row) => row.tenantId === 2 || (row.id ?? row.invoiceId) > 20),
    );

  test("change only the caller's rows", async () => {
    const mine = managerOf(db).scoped({ tenantId: 1 });
    const theirs = await theirRows();
    let done = 0;
    for (const { cls, method, rows: pair } of fc.sample(writes, runs(200))) {
      const rows: any[] = method.endsWith("s") ? pair : pair.slice(0, 1);
      const outcome = (toMan: any, values: object[]): Promise<string> => {
        const tos = values.map((row) => make(cls, row));
        return toMan[method](method.endsWith("s") ? tos : tos[0]).then(
          () => "done",
          (error: unknown) => {
            if ([TONotFoundError, TOValueError, QueryFailedError].some((type) => error instanceof type))
              return "refused";
            throw error;
          },
        );
      };
      // One database cannot give a row away, nor know that an id is taken in the other.
      const isForeign = (row: any) => (row.tenantId === 2 && !method.startsWith("delete")) || row.id === 21;
      const expected = rows.some(isForeign)
        ? "refused"
        : await outcome(
            alone.toMan,
            rows.map((row) => ({ ...row, tenantId: 1 })),
          );
      const step = `${method} ${cls.name} ${JSON.stringify(rows)}`;
      expect(await outcome(mine, rows), step).toBe(expected);
      const all = (toMan: TOManager) => toMan.createQuery(cls, "order by e.id").withDeleted().getResults();
      expect(await all(mine), step).toEqual(await all(alone.toMan));
      if (expected === "done") done++;
    }
    expect(done).toBeGreaterThan(20);
    expect(await theirRows()).toEqual(theirs);
  });
});
