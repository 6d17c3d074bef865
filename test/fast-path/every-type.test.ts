import fc from "fast-check";
import { Expr, Prop, TOManager } from "toman";
import { EntitySchema } from "typeorm";
import { beforeEach, expect, test } from "vitest";
import { type DatabaseKind, declareTO, describeEachDatabase } from "../support";
import { testSeed } from "../support/seed";
import { columnTypes } from "../values/column-types";

function setup(kind: DatabaseKind) {
  const columns = Object.entries(columnTypes[kind]).map(([name, { options }]) => [
    name,
    { ...options, nullable: true, name: `c_${name.toLowerCase()}` },
  ]);
  const id = { type: Number, primary: true };
  return { entities: [new EntitySchema<any>({ name: "Wide", columns: { id, ...Object.fromEntries(columns) } })] };
}

const outcomes = (calls: Promise<unknown>[]) => Promise.all(calls.map((call) => call.catch(String)));

describeEachDatabase("many rows at once", setup, (db) => {
  beforeEach(() => db.ds.query("delete from wide"));
  const classOf = (name: string) =>
    declareTO(
      { id: "w.id = :id", read: "from Wide w order by w.id", write: `update Wide w set w.${name} = :value` },
      { id: Prop(), value: Expr(`w.${name}`) },
    );
  const keyedBy = (name: string) => declareTO({ id: `w.${name} = :key`, read: "from Wide w" }, { id: Prop() });

  for (const [name, type] of Object.entries(columnTypes[db.kind]))
    test(`are inserted and found as single ones are: ${name}`, async () => {
      const cls = classOf(name);
      const values = fc.sample(type.values, { seed: testSeed(2), numRuns: 4 });
      const tos = () => [...values, null].map((value, id) => Object.assign(new cls(), { id, value }));
      for (const to of tos()) await db.toMan.insertTO(to);
      const singly = await db.toMan.createQuery(cls).getResults();
      await db.ds.query("delete from wide");
      await db.toMan.insertTOs(tos());
      expect(await db.toMan.createQuery(cls).getResults()).toStrictEqual(singly);

      const keyed = keyedBy(name);
      const finds = (toMan: TOManager) => outcomes(values.map((key) => toMan.findTO(keyed, { key })));
      expect(await finds(new TOManager(db.ds, { batchFinds: true }))).toStrictEqual(await finds(db.toMan));
    });

  test.runIf(db.kind === "mysql")("take bits in any form", async () => {
    const [cls, keyed] = [classOf("bit16"), keyedBy("bit16")];
    const values = [true, 258, 259n, Buffer.from([1, 4])];
    await db.toMan.insertTOs(values.map((value, id) => Object.assign(new cls(), { id, value })));
    const stored = await db.toMan.createQuery(cls).getResults();
    expect(stored.map(({ value }) => value.toString("hex"))).toEqual(["0001", "0102", "0103", "0104"]);
    expect(await db.toMan.findTOs(keyed, values)).toEqual([0, 1, 2, 3].map((id) => ({ id })));
  });
});
