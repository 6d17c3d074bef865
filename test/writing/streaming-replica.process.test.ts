import { Index, Ref, TOConflictError, TOManager } from "toman";
import { DataSource } from "typeorm";
import { afterAll, beforeAll, expect, it, vi } from "vitest";
import { declareTO } from "../support";
import { ItemTO, numberedRows } from "../support/numbered-rows";
import { startOwnPostgres } from "../support/servers/own-postgres";

const COUNT = 3_000;
const ON_REPLICA = "function('pg_is_in_recovery')";
const BoxTO = declareTO({ read: `select ${ON_REPLICA} from Box b` }, ["onReplica"]);
const WhereTO = declareTO(
  { id: "i.id = :id", read: `select ${ON_REPLICA} from Item i` },
  { onReplica: Index(0), box: Ref(() => BoxTO, { path: "i.box" }) },
);
const readOn = (onReplica: boolean) => ({ onReplica, box: { onReplica } });

let server: Awaited<ReturnType<typeof startOwnPostgres>>;
let ds: DataSource;
let toMan: TOManager;

const replayed = (check: () => Promise<unknown>) => vi.waitFor(check, { timeout: 60_000 });

async function onReplica(sql: string) {
  const runner = ds.createQueryRunner("slave");
  return runner.query(sql).finally(() => runner.release());
}

// A primary and a hot standby of their own, whichever server the other suites use.
beforeAll(async () => {
  server = await startOwnPostgres();
  const replication = { master: { url: server.url }, slaves: [{ url: await server.startReplica() }] };
  const { entities, seed } = numberedRows(COUNT);
  ds = await new DataSource({ type: "postgres", replication, entities, synchronize: true }).initialize();
  await seed(ds);
  toMan = new TOManager(ds);
  await replayed(async () => expect((await toMan.findTO(ItemTO, COUNT))?.madeAt).toBeInstanceOf(Date));
});

afterAll(async () => {
  await ds?.destroy();
  await server?.stop?.();
});

it("every kind of read runs on a streaming replica, with its refs", async () => {
  const query = toMan.createQuery(WhereTO);
  const seen = [
    await toMan.findTO(WhereTO, 1),
    ...(await toMan.findTOs(WhereTO, [2])),
    ...(await query.getPage({ size: 1 })).items,
  ];
  for await (const to of query.stream()) seen.push(to);
  expect(seen).toEqual(Array(COUNT + 3).fill(readOn(true)));
  expect(await query.where(ON_REPLICA).getCount()).toBe(COUNT);
});

it("a transaction, and a manager on a master runner, read from the primary", async () => {
  expect(await toMan.transaction(() => toMan.findTO(WhereTO, 1))).toEqual(readOn(false));
  const runner = ds.createQueryRunner("master");
  expect(await new TOManager(runner.manager).findTO(WhereTO, 1).finally(() => runner.release())).toEqual(readOn(false));
});

it("a write from a stale read on a lagging replica is a conflict, and loses nothing", async () => {
  await onReplica("select pg_wal_replay_pause()");
  await replayed(async () =>
    expect(await onReplica("select pg_get_wal_replay_pause_state() as state")).toEqual([{ state: "paused" }]),
  );
  const items = await toMan.createQuery(ItemTO, "i.id <= 3").getResults();
  await toMan.updateTOs(items.map((item) => Object.assign(item, { hits: 1 })));

  const stale = await toMan.findTOOrFail(ItemTO, 1);
  expect(stale).toMatchObject({ hits: 0, version: 1 });
  await expect(toMan.updateTO(stale)).rejects.toThrow(TOConflictError);
  await onReplica("select pg_wal_replay_resume()");
  await replayed(async () => expect(await toMan.findTO(ItemTO, 1)).toMatchObject({ hits: 1, version: 2 }));
});
