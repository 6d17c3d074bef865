import { createRequire } from "node:module";
import { setTimeout as sleep } from "node:timers/promises";
import { TOManager } from "toman";
import { type DataSource, EntitySchema } from "typeorm";
import { expect, it } from "vitest";
import { preparedCount } from "../fast-path/prepared-count";
import { tour, TOUR_ROWS } from "../fast-path/tour";
import { declareTO, describeEachDatabase } from "../support";
import { ItemTO, numberedRows } from "../support/numbered-rows";

const load = createRequire(import.meta.url);

const TYPES = {
  flag: ["boolean", "true"],
  at: ["timestamptz", "'2024-05-01T12:00:00Z'"],
  doc: ["jsonb", `'{"a": ["1"]}'`],
  word: ["json", `'"123"'`],
  bytes: ["bytea", "'\\x00ff'"],
  span: ["interval", "'1 day'"],
  spot: ["point", "'(1,2)'"],
} as const;
const FIELDS = ["id", ...Object.keys(TYPES)];
const Sample = new EntitySchema<any>({
  name: "Sample",
  columns: {
    id: { type: Number, primary: true },
    ...Object.fromEntries(Object.entries(TYPES).map(([name, [type]]) => [name, { type }])),
  },
});
const SampleTO = declareTO({ read: `select ${FIELDS.map((name) => `s.${name}`)} from Sample s` }, FIELDS);

function setup() {
  const items = numberedRows(TOUR_ROWS, { driver: load("pg"), nativeDriver: load("pg-native"), poolSize: 1 });
  const seed = async (ds: DataSource) => {
    await items.seed(ds);
    const values = Object.values(TYPES).map(([, value]) => value);
    await ds.query(`insert into sample select n, ${values} from generate_series(1, 4000) n`);
  };
  return { ...items, entities: [...items.entities, Sample], seed };
}

describeEachDatabase(
  "pg-native",
  (kind) => (kind === "postgres" ? setup() : undefined),
  (db) => {
    it("is what TypeORM has loaded", () => expect((db.ds.driver as any).postgres).toBe(load("pg").native));

    it("serves each kind of call", () => tour(db.toMan));

    it.each([0, 400])("streams what find() gives, to a reader that stalls for %i ms", async (stall) => {
      const streamed = [];
      for await (const sample of db.toMan.createQuery(SampleTO).sort("id").stream())
        if (streamed.push({ ...sample }) === 1) await sleep(stall);
      expect(streamed[0]!.flag).toBe(true);
      expect(streamed).toStrictEqual(await db.ds.manager.find(Sample, { order: { id: "ASC" } }));
    });

    it("leaves open a transaction that plain SQL began", async () => {
      const runner = db.ds.createQueryRunner();
      await runner.query("begin");
      await runner.query("update item set hits = 99 where id = 9");
      for await (const { hits } of new TOManager(runner.manager).createQuery(ItemTO, "i.id = 9").stream())
        expect(hits).toBe(99);
      await runner.query("rollback").finally(() => runner.release());
      expect((await db.toMan.findTOOrFail(ItemTO, 9)).hits).toBe(0);
    });

    it("keeps a bounded number of statements, on the server and in the client", async () => {
      for (let id = 1; id <= 150; id++) await db.toMan.createQuery(ItemTO, `i.id = ${id}`).getResults();
      const count = await preparedCount(db.ds);
      expect(count).toBe(100);
      expect(Object.keys((db.ds.driver as any).master._clients[0].namedQueries)).toHaveLength(count);
    });

    it("prepares again after a migration", async () => {
      await db.toMan.findTO(ItemTO, 5);
      await db.ds.query("alter table item alter label type text");
      expect((await db.toMan.findTOOrFail(ItemTO, 5)).label).toBe("item 5");
    });
  },
);
