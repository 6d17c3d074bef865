import fc from "fast-check";
import { Index } from "toman";
import { EntitySchema } from "typeorm";
import { afterAll, beforeAll, describe, expect, it, vi } from "vitest";
import { type DatabaseKind, declareTO, describeEachDatabase } from "../support";
import { testSeed } from "../support/seed";
import { columnTypes } from "../values/column-types";

const runs = { seed: testSeed(), numRuns: 4 };

function tablesFor(kind: DatabaseKind) {
  const entities = Object.entries(columnTypes[kind]).map(
    ([name, { options }]) =>
      new EntitySchema<any>({ name: `Of_${name}`, columns: { id: { type: Number, primary: true }, value: options } }),
  );
  return { entities };
}

describeEachDatabase("writing each column type", tablesFor, (db) => {
  describe.each(["Europe/Prague", "America/Los_Angeles"])("in %s", (zone) => {
    beforeAll(() => void vi.stubEnv("TZ", zone));
    afterAll(() => void vi.unstubAllEnvs());

    it.each(Object.entries(columnTypes[db.kind]))("%s survives a batch, an insert and JSON", (name, { values }) => {
      const entity = `Of_${name}`;
      const fragments = {
        id: "e.id = :id",
        read: `select e.id, e.value from ${entity} e`,
        write: `update ${entity} e set e.value = :value`,
      };
      const ValueTO = declareTO(fragments, ["id", "value"]);
      // A default makes the assignment conditional, and each type has to pass through that too.
      const DefaultedTO = declareTO(fragments, { id: Index(0), value: Index(1, { default: "never used" }) });

      const property = fc.asyncProperty(fc.array(values, { minLength: 3, maxLength: 3 }), (some) =>
        db.toMan.transaction(async (tx) => {
          const manager = tx.entityManager;
          const stored = async () => (await manager.find<any>(entity, { order: { id: "ASC" } })).map((e) => e.value);
          await manager.deleteAll(entity);
          await manager.insert(
            entity,
            [...some, null].map((value, id) => ({ id, value })),
          );
          const found = await stored();
          const read = await tx.createQuery(ValueTO, "order by e.id").getResults();
          const sent = read.map((to) => tx.fromJSON(ValueTO, JSON.parse(JSON.stringify(to))));

          for (const tos of [read, sent]) {
            await manager.deleteAll(entity);
            for (const to of tos) await tx.insertTO(to);
            expect(await stored()).toStrictEqual(found);
            await tx.updateTOs(tos.map(({ id, value }) => Object.assign(new ValueTO(), { id: 3 - id, value })));
            expect(await stored()).toStrictEqual([...found].reverse());
          }
          const defaulted = read.map((to) => Object.assign(new DefaultedTO(), to));
          await tx.updateTOs(defaulted);
          expect(await stored()).toStrictEqual(found);
          for (const to of defaulted) await tx.updateTO(Object.assign(to, { id: 3 - to.id }));
          expect(await stored()).toStrictEqual([...found].reverse());
        }),
      );
      return fc.assert(property, { ...runs, endOnFailure: true });
    });
  });
});
