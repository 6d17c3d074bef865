import { TOManager } from "toman";
import type { QueryRunner } from "typeorm";
import { afterAll, afterEach, beforeAll, beforeEach, expect, it } from "vitest";
import { declareTO, describeEachDatabase } from "../support";
import { ItemTO, numberedRows } from "../support/numbered-rows";
import { preparedCount } from "./prepared-count";

const setup = () => numberedRows(3, { poolSize: 1, multipleStatements: true });

/** Reads, streams and writes item 1, and gives the labels that were read. */
async function visit(toMan: TOManager): Promise<string[]> {
  const item = await toMan.findTOOrFail(ItemTO, 1);
  const labels = [item.label];
  for await (const { label } of toMan.createQuery(ItemTO, "i.id = 1").stream()) labels.push(label);
  item.hits++;
  await toMan.updateTO(item);
  return labels;
}

describeEachDatabase("a connection that is pointed at other tables", setup, (db) => {
  let home: string;
  let other: string;
  const hitsIn = async (place: string) => (await db.ds.query(`select hits from ${place}.item where id = 1`))[0].hits;
  const goTo = (place: string) => (db.kind === "mysql" ? `use ${place}` : `set search_path = ${place}`);
  const withRunner = async (work: (runner: QueryRunner) => Promise<unknown>) => {
    const runner = db.ds.createQueryRunner();
    await work(runner).finally(() => runner.release());
  };

  if (db.kind === "sqlite") {
    it("follows a temporary table that hides the entity's", async () => {
      await visit(db.toMan);
      await db.ds.query("create temp table item as select * from main.item");
      await db.ds.query("update temp.item set label = 'other' where id = 1");
      expect(await visit(db.toMan)).toEqual(["other", "other"]);
      expect([await hitsIn("main"), await hitsIn("temp")]).toEqual([1, 2]);
    });
    return;
  }

  beforeAll(async () => {
    home = db.kind === "mysql" ? db.ds.driver.database! : "public";
    other = `${home}_other`;
    await db.ds.query(`create schema ${other}`);
    await db.ds.query(`create table ${other}.item as select * from item`);
    await db.ds.query(`update ${other}.item set label = 'other' where id = 1`);
  });
  afterAll(() => db.ds.query(`drop schema ${other} ${db.kind === "mysql" ? "" : "cascade"}`));
  beforeEach(async () => {
    for (const place of [home, other]) await db.ds.query(`update ${place}.item set hits = 0`);
  });
  afterEach(() => db.ds.query(goTo(home)));

  async function expectToFollow(move: () => Promise<unknown>): Promise<void> {
    expect(await visit(db.toMan)).toEqual(["item 1", "item 1"]);
    await move();
    expect(await visit(db.toMan)).toEqual(["other", "other"]);
    expect([await hitsIn(home), await hitsIn(other)]).toEqual([1, 1]);
  }

  it("follows a pooled connection that was left elsewhere", () => expectToFollow(() => db.ds.query(goTo(other))));

  it("follows a runner there and back, within a transaction", () =>
    withRunner((runner) =>
      new TOManager(runner.manager).transaction(async (tx) => {
        for (const place of [home, other, home, other]) {
          await runner.query(goTo(place));
          expect((await visit(tx))[0]).toBe(place === home ? "item 1" : "other");
        }
      }),
    ));

  if (db.kind !== "mysql") return;

  it.each(["USE`%`", "/* tenant */use %", "-- tenant\n  Use\n%", "do 1; use %", "/*!50000use % */"])(
    "follows %j",
    (sql) => expectToFollow(() => db.ds.query(sql.replace("%", other))),
  );

  it("follows a statement that goes round TypeORM", () =>
    expectToFollow(() => (db.ds.driver as any).pool.promise().query("use ??", [other])));

  it("follows changeUser", () =>
    expectToFollow(() =>
      withRunner(async (runner) => (await runner.connect()).promise().changeUser({ database: other })),
    ));

  it("follows the connection's collation", async () => {
    const CaseTO = declareTO({ id: "i.id = :id", read: "select case when 'a' = 'A' then 1 else 0 end from Item i" }, [
      "same",
    ]);
    for (const [collation, same] of [
      ["utf8mb4_bin", 0],
      ["utf8mb4_unicode_ci", 1],
    ] as const) {
      await db.ds.query(`set names utf8mb4 collate ${collation}`);
      expect((await db.toMan.findTOOrFail(CaseTO, 1)).same).toBe(same);
    }
  });

  it("closes the statements that it leaves, and prepares again only after a move", async () => {
    const prepares = async () => (await db.ds.query("show session status like 'Com_stmt_prepare'"))[0].Value;
    await visit(db.toMan);
    const [held, before] = [await preparedCount(db.ds), await prepares()];
    await db.ds.query("select 'of no use here' from item use index (primary)");
    await visit(db.toMan);
    expect(await prepares()).toBe(before);
    await db.ds.query(goTo(other));
    await visit(db.toMan);
    expect(await preparedCount(db.ds)).toBe(held);
  });
});
