import { createRequire } from "node:module";
import { TOManager } from "toman";
import { beforeEach, expect, it } from "vitest";
import { tour, TOUR_ROWS } from "../fast-path/tour";
import { describeEachDatabase } from "../support";
import { ItemTO, numberedRows } from "../support/numbered-rows";

const load = createRequire(import.meta.url);
const { SpanStatusCode } = load("@opentelemetry/api");
const { BasicTracerProvider } = load("@opentelemetry/sdk-trace-base");
const { MySQL2Instrumentation } = load("@opentelemetry/instrumentation-mysql2");
const { PgInstrumentation } = load("@opentelemetry/instrumentation-pg");

const spans: { ended: boolean; status: { code: number } }[] = [];
const provider = new BasicTracerProvider({
  spanProcessors: [{ onStart: (span: any) => spans.push(span), onEnd() {} }],
});
for (const Instrumentation of [MySQL2Instrumentation, PgInstrumentation])
  new Instrumentation().setTracerProvider(provider);

function expectAllEnded(): void {
  expect(spans.length).toBeGreaterThan(0);
  expect(spans.filter(({ ended }) => !ended)).toHaveLength(0);
}

for (const preparedStatements of [true, false]) {
  describeEachDatabase(
    `OpenTelemetry's spans, with preparedStatements ${preparedStatements}`,
    (kind) =>
      kind === "sqlite"
        ? undefined
        : numberedRows(TOUR_ROWS, { driver: load(kind === "mysql" ? "mysql2" : "pg"), poolSize: 1 }),
    (db) => {
      let toMan: TOManager;
      const drain = async (condition: string) => {
        for await (const item of toMan.createQuery(ItemTO, condition).stream()) void item;
      };
      beforeEach(() => {
        toMan = new TOManager(db.ds, { preparedStatements });
        spans.length = 0;
      });

      it("end for each kind of call", () => tour(toMan).then(expectAllEnded));

      it("end for a stream with no rows", () => drain("i.id < 0").then(expectAllEnded));

      it("end for a stream that is left early", async () => {
        for await (const { id } of toMan.createQuery(ItemTO).stream()) if (id) break;
        // It waits for the pool's one connection.
        await db.ds.query("select 1");
        expectAllEnded();
      });

      it("end with the error of a stream that fails as it runs", async () => {
        await expect(drain("i.id = (select j.id from Item j where j.id >= i.id)")).rejects.toThrow(/more than/);
        expectAllEnded();
        expect(spans.filter(({ status }) => status.code === SpanStatusCode.ERROR)).toHaveLength(1);
      });

      it("end with the error of a stream that cannot start", async () => {
        await db.ds.query("drop table item");
        await expect(drain("i.id > 7")).rejects.toThrow(/exist/);
        expectAllEnded();
        expect(spans.filter(({ status }) => status.code === SpanStatusCode.ERROR)).toHaveLength(1);
      });
    },
  );
}
