import { type DataSource, EntitySchema } from "typeorm";
import { expect, it } from "vitest";
import { type DatabaseKind, declareTO, describeEachDatabase } from "../support";

function readings(kind: DatabaseKind) {
  const Reading = new EntitySchema<any>({
    name: "Reading",
    columns: {
      id: { type: "bigint", primary: true },
      total: { type: "bigint" },
      moment: { type: kind === "postgres" ? "timestamp" : "datetime", precision: 6 },
    },
  });
  return {
    entities: [Reading],
    // In SQL, as JavaScript's numbers and dates cannot hold these. The two ids round to the same double.
    seed: (ds: DataSource) =>
      ds.query(`insert into reading (id, total, moment) values
        (9007199254740992, 1, '2024-02-29 23:59:59.999999'),
        (9007199254740993, -9223372036854775807, '2024-02-29 12:00:00.000501')`),
  };
}

const TotalTO = declareTO(
  { id: "r.id = :id", read: "select r.id, r.total from Reading r", write: "update Reading r set r.total = :total" },
  ["id", "total"],
);

describeEachDatabase("values finer than JavaScript's", readings, (db) => {
  it("reads and writes an integer past 2^53 as its exact decimal string", async () => {
    const reading = await db.toMan.findTOOrFail(TotalTO, "9007199254740993");
    expect(reading).toEqual({ id: "9007199254740993", total: "-9223372036854775807" });

    await db.toMan.updateTO(Object.assign(reading, { total: "9223372036854775805" }));
    expect(
      await db.ds.query("select 1 from reading where id = 9007199254740993 and total = 9223372036854775805"),
    ).toHaveLength(1);
    expect(await db.ds.query("select 1 from reading where total = 1")).toHaveLength(1);
  });

  it("drops microseconds as find() does", async () => {
    const MomentTO = declareTO({ read: "select r.moment from Reading r" }, ["moment"]);
    // One at a time, because on SQLite find() rounds the two ids to one and merges the rows.
    const momentOf = async (total: string) => ({
      moment: (await db.ds.getRepository("Reading").findOneByOrFail({ total })).moment,
    });
    await db.ds.query("update reading set total = 2 where id = 9007199254740993");
    const found = [await momentOf("2"), await momentOf("1")];
    expect(await db.toMan.createQuery(MomentTO, "order by r.moment").getResults()).toEqual(found);
  });
});
