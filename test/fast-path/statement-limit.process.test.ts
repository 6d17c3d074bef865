import { TOManager } from "toman";
import { DataSource } from "typeorm";
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it } from "vitest";
import { ItemTO, numberedRows } from "../support/numbered-rows";
import { mariadbdPath, startMariaDb } from "./private-mariadb";
import { tour, TOUR_ROWS } from "./tour";

describe.runIf(mariadbdPath || process.env.CI)("a server at max_prepared_stmt_count", () => {
  let server: Awaited<ReturnType<typeof startMariaDb>>;
  let ds: DataSource;
  let toMan: TOManager;
  const limitTo = (count: number) => ds.query(`set global max_prepared_stmt_count = ${count}`);
  const held = async () => Number((await ds.query("show global status like 'Prepared_stmt_count'"))[0].Value);

  beforeAll(async () => void (server = await startMariaDb()));
  afterAll(() => server?.stop());
  beforeEach(async () => {
    const { entities, seed } = numberedRows(TOUR_ROWS);
    const fresh = { dropSchema: true, synchronize: true };
    ds = await new DataSource({ type: "mariadb", url: server.url, poolSize: 1, entities, ...fresh }).initialize();
    await seed(ds);
    toMan = new TOManager(ds);
  });
  afterEach(() => ds.destroy());

  it.each([0, 3])("fails no call at a limit of %i, and leaves the room to others", async (limit) => {
    await limitTo(limit);
    await tour(toMan);
    expect(await held()).toBe(0);
  });

  it("streams every row when the stream is refused", async () => {
    await limitTo(0);
    let count = 0;
    for await (const { id } of toMan.createQuery(ItemTO).sort("id").stream()) expect(id).toBe(++count);
    expect(count).toBe(TOUR_ROWS);
  });

  it("writes once, and keeps its transaction, when a write is refused", async () => {
    await limitTo(1);
    await toMan.transaction(async (tx) => tx.updateTO(Object.assign(await tx.findTOOrFail(ItemTO, 1), { hits: 5 })));
    expect(await toMan.findTO(ItemTO, 1)).toMatchObject({ hits: 5, version: 2 });
  });

  it("prepares again once there is room", async () => {
    await limitTo(0);
    await toMan.findTO(ItemTO, 1);
    await limitTo(10);
    for (let id = 1; id <= TOUR_ROWS; id++) await toMan.findTO(ItemTO, id);
    expect(await held()).toBe(1);
  });
});
