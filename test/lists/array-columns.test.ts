import { TOQueryError } from "toman";
import { EntitySchema, type EntitySchemaColumnOptions } from "typeorm";
import { expect, it } from "vitest";
import { declareTO, describeEachDatabase, errorOf } from "../support";
import { typeormPackage } from "../support/typeorm-package";
import { idsOf, props } from "./model";

const asNumbers = {
  from: (texts: string[] | null) => texts && texts.map(Number),
  to: (numbers?: number[] | null) => numbers && numbers.map(String),
};
/** TypeORM 0.3 gives such a column a check that no array passes. */
const hasEnumArraysOnSqlite = typeormPackage === "typeorm";
const members = ["red", "dark red", "blue"];

/** Each column with three values that it can hold. */
function columnsOn(kind: string): Record<string, [EntitySchemaColumnOptions, ...unknown[]]> {
  return {
    words: [{ type: "simple-array" }, "a%", "A%", "a"],
    blanks: [{ type: "simple-array" }, "x", "", " "],
    numbers: [{ type: "simple-array", transformer: asNumbers }, 1, 11, 111],
    ...(kind === "mysql" && { colours: [{ type: "set", enum: members }, ...members] }),
    ...((kind === "postgres" || (kind === "sqlite" && hasEnumArraysOnSqlite)) && {
      colours: [{ type: "simple-enum", enum: members, array: true }, ...members],
    }),
    ...(kind === "postgres" && {
      integers: [{ type: "integer", array: true }, 1, 11, 111],
      texts: [{ type: "varchar", array: true }, "a,b", 'a"', "a"],
      states: [{ type: "enum", enum: members, array: true }, ...members],
      days: [{ type: "date", array: true }, "2024-01-01", "2024-01-02", "2024-01-03"],
    }),
  };
}

const setup = (kind: string) => {
  const columns = Object.entries(columnsOn(kind));
  const row = (id: number, positions: number[] | null) => ({
    id,
    ...Object.fromEntries(columns.map(([name, [, ...values]]) => [name, positions && positions.map((i) => values[i])])),
  });
  const options = Object.fromEntries(columns.map(([name, [column]]) => [name, { ...column, nullable: true }]));
  return {
    entities: [new EntitySchema<any>({ name: "Bag", columns: { id: { type: Number, primary: true }, ...options } })],
    seed: (ds: any) =>
      ds.manager.insert("Bag", [row(1, [0, 1]), row(2, [1, 2]), row(3, [2]), row(4, []), row(5, null)]),
  };
};

describeEachDatabase("has on an array column", setup, (db) => {
  const columns = columnsOn(db.kind);
  const BagTO = declareTO({ read: "from Bag b" }, props("id", ...Object.keys(columns)));
  const matching = (filter: unknown) => idsOf(db.toMan.createQuery(BagTO).filter(filter).sort("id"));

  it.each(Object.entries(columns))("%s", async (name, [, a, b, c]) => {
    expect(await matching({ [name]: { has: a } })).toEqual([1]);
    expect(await matching({ [name]: { has: String(b) } })).toEqual([1, 2]);
    expect(await matching({ [name]: { hasSome: [a, c] } })).toEqual([1, 2, 3]);
    expect(await matching({ [name]: { hasEvery: [c, b] } })).toEqual([2]);
    expect(await matching({ NOT: { [name]: { has: c } } })).toEqual([1, 4]);
  });

  it("refuses a value that the column cannot hold", async () => {
    await errorOf(TOQueryError, () => matching({ words: { has: "a%,A%" } }));
    if (columns.colours) await errorOf(TOQueryError, () => matching({ colours: { has: "green" } }));
  });
});
