import { Prop, TONotFoundError } from "toman";
import { EntitySchema } from "typeorm";
import { expect, test } from "vitest";
import { declareTO, describeEachDatabase } from "../support";

const ROWS = 2_000;
const codeOf = (i: number) => `${"code ".repeat(40)}${i}`;

function setup(kind: string) {
  const Part = new EntitySchema<any>({
    name: "Part",
    columns: {
      id: { type: Number, primary: true },
      code: { type: String },
      name: { type: String, unique: true, nullable: true, ...(kind === "mysql" && { charset: "latin1" }) },
    },
  });
  async function seed({ manager }: any) {
    const names = ["?", "é", `b${" ".repeat(70)}x`];
    const rows = Array.from({ length: ROWS }, (_, id) => ({ id, code: codeOf(id), name: names[id] ?? null }));
    await manager.insert(Part, rows);
  }
  return { entities: [Part], seed, options: { poolSize: 1 } };
}

const ByCodeTO = declareTO({ id: "p.code = :code", read: "from Part p" }, { id: Prop(), code: Prop() });
const ByNameTO = declareTO(
  { id: "p.name = :name", read: "from Part p", write: "update Part p set p.code = :code" },
  { name: Prop(), code: Prop() },
);

describeEachDatabase("many text keys", setup, (db) => {
  const codes = (count: number) => Array.from({ length: count }, (_, i) => codeOf(i * 2));

  test("are not compared with each row, where their column has no index", async () => {
    const [statement] = await db.statementsOf(() => db.toMan.findTOs(ByCodeTO, codes(500)));
    const explain = db.kind === "sqlite" ? "explain query plan" : "explain";
    const plan = JSON.stringify(await db.ds.query(`${explain} ${statement!.sql}`, statement!.parameters));
    expect(plan).toMatch({ sqlite: /AUTOMATIC/, postgres: /Hash|Merge/, mysql: /"key":"key0"|hash join/ }[db.kind]);
  });

  test("match no row that only begins alike, or that holds a stand-in for their characters", async () => {
    const namesOf = async (keys: string[]) => (await db.toMan.findTOs(ByNameTO, keys)).map((to) => to?.name);
    expect(await namesOf(["b", "é", "?"])).toEqual([undefined, "é", "?"]);
    if (db.isOracleMySql) await expect(namesOf(["日", "é"])).rejects.toThrow(/convert/);
    else expect(await namesOf(["日", "é", "?"])).toEqual([undefined, "é", "?"]);
    const tos = ["日", "é"].map((name) => Object.assign(new ByNameTO(), { name, code: "changed" }));
    await expect(db.toMan.updateTOs(tos)).rejects.toThrow(db.kind === "mysql" ? /conver/i : TONotFoundError);
    expect(await db.toMan.findTO(ByCodeTO, "changed")).toBeNull();
  });

  // They add up to more than MariaDB's default packet of 16 MB.
  const past = () => codes(85_000);

  test("may be more than a packet holds, as ids", async () => {
    const ids = past().reverse();
    const found = await db.toMan.findTOs(ByCodeTO, ids);
    expect(found.filter(Boolean)).toHaveLength(ROWS / 2);
    expect(found.every((to, i) => to === null || to.code === ids[i])).toBe(true);
  });

  test("may be more than a packet holds, as a list", async () => {
    const query = db.toMan.createQuery(ByCodeTO).filter({ id: { lt: 4 }, code: { notIn: past() } });
    expect((await query.sort("id").getResults()).map(({ id }) => id)).toEqual([1, 3]);
    if (db.kind === "mysql") expect(await db.ds.query("select @toman_0 as held")).toEqual([{ held: null }]);
  });

  test("keep their meaning under not, in a very long list", async () => {
    const ids = Array.from({ length: 100_001 }, (_, i) => i + 2);
    expect(await db.toMan.createQuery(ByCodeTO, "p.id not in :ids and p.id > 0", { ids }).getCount()).toBe(1);
  });
});
