import { QueryFailedError } from "typeorm";
import { beforeEach, describe, expect, it } from "vitest";
import { describeEachDatabase, errorOf } from "../support";
import { ItemTO, numberedRows } from "../support/numbered-rows";
import { StatementLog } from "../support/statement-log";
import { typeormPackage } from "../support/typeorm-package";

let heard: { event: string; sql: string; parameters: unknown[]; [detail: string]: unknown }[] = [];
const hear = (event: string, sql: string, parameters: unknown[], details?: object) =>
  void heard.push({ event, sql, parameters, ...details });

const logger = Object.assign(new StatementLog(), {
  logQuery: (sql: string, values: unknown[], runner: unknown) => hear("query", sql, values, { runner: !!runner }),
  logQueryError: (error: any, sql: string, values: unknown[]) => hear("error", sql, values, { code: error.code }),
  logQuerySlow: (time: number, sql: string, values: unknown[]) => hear("slow", sql, values, { time: typeof time }),
});
const subscriber = {
  beforeQuery: ({ query, parameters }: any) => hear("before", query, parameters),
  afterQuery: ({ query, parameters, success, executionTime, rawResults: raw, error }: any) =>
    hear("after", query, parameters, {
      success,
      time: typeof executionTime,
      code: error?.code,
      rows: Array.isArray(raw) ? raw : raw?.rows,
      count: raw?.rowCount ?? raw?.affectedRows,
    }),
};

/** Drivers differ among themselves on whether the slow-query log or the subscriber hears first. */
const takeHeard = () => heard.splice(0).sort((a, b) => Number(a.event === "slow") - Number(b.event === "slow"));

describeEachDatabase("what TypeORM's observers hear", numberedRows(3, { logger }), (db) => {
  // Every statement takes longer than a negative limit, so no test waits.
  describe.each([
    { name: "the logger alone", limit: undefined, subscribers: [], events: ["query"] },
    { name: "a slow-query limit", limit: -1, subscribers: [], events: ["query", "slow"] },
    { name: "a subscriber", limit: undefined, subscribers: [subscriber], events: ["query", "before", "after"] },
    { name: "a generous limit", limit: 1e9, subscribers: [], events: ["query"] },
  ])("with $name", ({ limit, subscribers, events }) => {
    let item: InstanceType<typeof ItemTO>;
    beforeEach(async () => {
      for (const options of [db.ds.options, db.ds.driver.options])
        Object.assign(options, { maxQueryExecutionTime: limit });
      db.ds.subscribers.splice(0, Infinity, ...subscribers);
      item = await db.toMan.findTOOrFail(ItemTO, 1);
      heard = [];
    });

    it("is the same for a read", async () => {
      await db.toMan.findTO(ItemTO, 3);
      const ours = takeHeard();
      expect(ours.map(({ event }) => event)).toEqual(events);
      await db.ds.query(ours[0]!.sql, ours[0]!.parameters);
      expect(ours).toEqual(takeHeard());
    });

    it("is the same for a write", async () => {
      await db.toMan.updateTO(item);
      const ours = takeHeard();
      expect(ours.map(({ event }) => event)).toEqual(events);
      await db.ds.query(`update item set version = ${item.version - 1} where id = 1`);
      heard = [];
      await db.ds.query(ours[0]!.sql, ours[0]!.parameters);
      expect(ours).toEqual(takeHeard());
    });

    it("is the same for a failure", async () => {
      const error = await errorOf(QueryFailedError, () => db.toMan.updateTO(Object.assign(item, { label: "item 2" })));
      const ours = takeHeard();
      const own = await errorOf(QueryFailedError, () => db.ds.query(error.query, error.parameters));
      const facts = ({ message, code, driverError }: any) => [message, code, driverError.code];
      expect(facts(error)).toEqual(facts(own));
      // On SQLite, TypeORM 0.3 tells no subscriber of its own failures. toman still does.
      const isUntold = db.kind === "sqlite" && typeormPackage === "typeorm-0.3";
      expect(ours.filter(({ event }) => !isUntold || event !== "after")).toEqual(takeHeard());
      expect(ours.map(({ event }) => event)).toContain("error");
    });
  });
});
