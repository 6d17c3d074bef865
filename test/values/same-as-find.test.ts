import fc from "fast-check";
import { EntitySchema } from "typeorm";
import { afterAll, beforeAll, describe, expect, it, vi } from "vitest";
import { type DatabaseKind, declareTO, describeEachDatabase } from "../support";
import { testSeed } from "../support/seed";
import { columnTypes } from "./column-types";

const runs = { seed: testSeed(), numRuns: 20 };

// Both observe daylight saving time, and the second is not a whole number of hours from UTC.
const zones = [
  { zone: "Pacific/Auckland", januaryOffset: -780 },
  { zone: "America/St_Johns", januaryOffset: 210 },
];

/** A table for each column type, so that a failure names its type and hides no other. */
function tablesFor(kind: DatabaseKind) {
  const entities = Object.entries(columnTypes[kind]).map(
    ([name, { options }]) =>
      new EntitySchema<any>({ name: `Of_${name}`, columns: { id: { type: Number, primary: true }, value: options } }),
  );
  return { entities };
}

describeEachDatabase("values", tablesFor, (db) => {
  describe.each(zones)("in $zone", ({ zone, januaryOffset }) => {
    beforeAll(() => {
      vi.stubEnv("TZ", zone);
      expect(new Date("2024-01-15Z").getTimezoneOffset()).toBe(januaryOffset);
    });
    afterAll(() => void vi.unstubAllEnvs());

    describe.each(Object.entries(columnTypes[db.kind]))("%s", (name, { values, comparable }) => {
      const entity = `Of_${name}`;
      const ValueTO = declareTO(
        {
          id: "e.id = :id",
          read: `select e.id, e.value from ${entity} e`,
          write: `update ${entity} e set e.value = :value`,
        },
        ["id", "value"],
      );
      const find = async (id: number) => (await db.ds.getRepository(entity).findOneByOrFail({ id })).value;

      /** Has TypeORM store each value in row 1 and another in row 2, and hands over what find() gives for row 1. */
      function forEachStored(check: (found: unknown) => Promise<void>, examples: [unknown, unknown][] = []) {
        const property = fc.asyncProperty(values, values, async (value, other) => {
          await db.ds.transaction(async (manager) => {
            await manager.deleteAll(entity);
            await manager.insert(entity, [
              { id: 1, value },
              { id: 2, value: other },
            ]);
          });
          await check(await find(1));
        });
        return fc.assert(property, { ...runs, examples });
      }
      const withNull: [unknown, unknown][] = [[null, fc.sample(values, runs)[0]]];

      it("is read as find() reads it", () =>
        forEachStored(async (found) => {
          expect((await db.toMan.findTOOrFail(ValueTO, 1)).value).toStrictEqual(found);
          const listed = await db.toMan.createQuery(ValueTO, "order by e.id").getResults();
          expect(listed.map(({ value }) => value)).toStrictEqual([found, await find(2)]);
        }, withNull));

      it("is written back unchanged", () =>
        forEachStored(async (found) => {
          await db.toMan.updateTO(Object.assign(new ValueTO(), { id: 2, value: found }));
          expect(await find(2)).toStrictEqual(found);
        }, withNull));

      if (comparable) {
        it("finds its row as a parameter", () =>
          forEachStored(async (value) => {
            const matches = await db.toMan.createQuery(ValueTO, "e.value = :value", { value }).getResults();
            expect(matches.map(({ id }) => id)).toContain(1);
          }));
      }
    });
  });
});
