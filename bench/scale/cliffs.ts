import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { Prop, TO, TOManager } from "toman";
import { analyze, growToAMillion, MILLION, openDatabase, type Database, type DatabaseName } from "../support/database";
import { median, race } from "../support/measure";
import { SIZES } from "../support/model";
import { runPart } from "../support/part";

@TO({ id: "t.name = :name", read: "from Track t" })
class ByNameTO {
  @Prop() id!: number;
  @Prop() name!: string;
}

async function time(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** 3,000 keys of a column with no index, against an `in` filter of the same. */
async function textKeys({ ds }: Database, toMan: TOManager): Promise<number> {
  const names = (
    await ds.query("select min(name) as name from track group by name having count(*) = 1 limit 3000")
  ).map(({ name }: { name: string }) => name);
  const contenders = {
    keys: () => toMan.findTOs(ByNameTO, names),
    filter: () =>
      toMan
        .createQuery(ByNameTO)
        .filter({ name: { in: names } })
        .getResults(),
  };
  for (const find of Object.values(contenders)) assert.equal((await find()).filter(Boolean).length, 3_000);
  const { keys, filter } = await race(contenders, 11);
  return keys! / filter!;
}

/** The time for each of a million UUIDs, against the time for each of a hundred thousand. */
async function growth(work: (ids: string[]) => Promise<unknown>): Promise<number> {
  const perId = async (count: number): Promise<number> => {
    const ids = Array.from({ length: count }, () => randomUUID());
    return (await time(() => work(ids))) / count;
  };
  const few = median([await perId(MILLION / 10), await perId(MILLION / 10), await perId(MILLION / 10)]);
  return (await perId(MILLION)) / few;
}

/** The first count of a rare value after six of a common one, against the same with nothing prepared. */
async function rareValue(db: Database, toMan: TOManager): Promise<number> {
  await db.ds.query("update track set composer = case when id <= 10 then 'rare' else 'common' end");
  await growToAMillion(db);
  await db.ds.query(`update track set composer = 'common' where id > ${SIZES.tracks} and composer = 'rare'`);
  await db.ds.query("create index by_composer on track (composer)");
  await analyze(db.name, db.ds);
  const afterCommon = async (manager: TOManager): Promise<number> => {
    const count = (composer: string) =>
      manager.createQuery(ByNameTO, "t.composer = :composer", { composer }).getCount();
    for (let i = 0; i < 6; i++) await count("common");
    return time(async () => assert.equal(await count("rare"), 10));
  };
  const unprepared = new TOManager(db.ds, { preparedStatements: false });
  const ratios = [];
  for (let round = 0; round < 7; round++) ratios.push((await afterCommon(toMan)) / (await afterCommon(unprepared)));
  return median(ratios);
}

runPart(async (name) => {
  const db = await openDatabase(name as DatabaseName);
  try {
    const toMan = new TOManager(db.ds);
    return {
      textKeys: await textKeys(db, toMan),
      manyIds: await growth((ids) => toMan.findTOs(ByNameTO, ids)),
      longList: await growth((ids) => toMan.createQuery(ByNameTO, "t.name in :ids", { ids }).getCount()),
      rareValue: await rareValue(db, toMan),
    };
  } finally {
    await db.close();
  }
});
