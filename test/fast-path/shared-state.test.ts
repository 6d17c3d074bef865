import type { EventEmitter } from "node:events";
import { TOManager } from "toman";
import { expect, it } from "vitest";
import { describeEachDatabase } from "../support";
import { ItemTO, numberedRows } from "../support/numbered-rows";
import { tour, TOUR_ROWS } from "./tour";

describeEachDatabase("what toman shares with TypeORM", numberedRows(TOUR_ROWS, { poolSize: 1 }), (db) => {
  async function connectionState() {
    const runner = db.ds.createQueryRunner();
    try {
      const connection = await runner.connect();
      if (db.kind === "sqlite") return { inTransaction: connection.inTransaction };
      const [server] = await runner.query(
        db.kind === "postgres"
          ? "select pg_backend_pid() as id, now() <> statement_timestamp() as open, (select count(*) from pg_cursors) as cursors"
          : "select connection_id() as id, @@autocommit as autocommit",
      );
      const emitter: EventEmitter = connection;
      const listeners = emitter.eventNames().map((name) => [name, emitter.listenerCount(name)]);
      // The lowest bit of the status that comes with each reply says that a transaction is open.
      const status = db.kind === "mysql" && (await runner.query("do 0")).serverStatus & 1;
      return { ...server, status, listeners: Object.fromEntries(listeners) };
    } finally {
      await runner.release();
    }
  }

  it("leaves the same SQL giving objects and plain numbers", async () => {
    const query = db.toMan.createQuery(ItemTO, "i.id = :wanted", { wanted: 7 });
    const { sql, parameters } = query.toSQL();
    const before = await db.ds.query(sql, parameters);
    expect(await query.getResults()).toMatchObject([{ id: 7 }]);
    for await (const item of query.stream()) expect(item.id).toBe(7);
    const after = await db.ds.query(sql, parameters);
    expect(after).toStrictEqual(before);
    expect(after[0]).not.toBeInstanceOf(Array);
    expect(Object.values(after[0])).toContain(7);
  });

  it("leaves no listener, transaction or cursor on the connection", async () => {
    const before = await connectionState();
    await tour(db.toMan);
    const stream = db.toMan.createQuery(ItemTO).stream();
    await stream.next();
    await stream.return();
    expect(await connectionState()).toEqual(before);
  });

  it.runIf(db.kind === "postgres")("does not commit a transaction that plain SQL began", async () => {
    const runner = db.ds.createQueryRunner();
    try {
      await runner.query("begin");
      await runner.query("update item set hits = 99 where id = 9");
      for await (const item of new TOManager(runner.manager).createQuery(ItemTO, "i.id = 9").stream())
        expect(item.hits).toBe(99);
      await runner.query("rollback");
    } finally {
      await runner.release();
    }
    expect(await db.toMan.findTO(ItemTO, 9)).toMatchObject({ hits: 0 });
  });
});
