import { Index, TO, TOManager } from "toman";
import { openDatabase, type Database, type DatabaseName } from "../support/database";
import { race } from "../support/measure";
import { LeafTO, TrackTO } from "../support/model";
import { runPart } from "../support/part";

/** Milliseconds, from a cold start. */
function validation(toMan: TOManager): number {
  const classes = Array.from({ length: 500 }, (_, n) => {
    const Declared = class {};
    ["id", "name", "composer", "length", "album", "artist"].forEach((field, i) => Index(i)(Declared.prototype, field));
    TO({
      id: "t.id = :id",
      read: `select t.id, t.name, t.composer, t.milliseconds + ${n}, t.album.title, t.album.artist.name from Track t`,
      write: "update Track t set t.name = :name, t.composer = :composer",
    })(Declared);
    return Declared;
  });
  const start = performance.now();
  toMan.validate(...classes);
  return performance.now() - start;
}

async function preparedOnServer({ name, ds }: Database): Promise<number | null> {
  if (name === "SQLite") return null;
  if (name === "PostgreSQL") return Number((await ds.query("select count(*) as n from pg_prepared_statements"))[0].n);
  const counter = async (kind: string): Promise<number> =>
    Number((await ds.query(`show session status like 'Com_stmt_${kind}'`))[0].Value);
  return (await counter("prepare")) - (await counter("close"));
}

async function distinctWheres(db: Database, toMan: TOManager) {
  const marks = [];
  for (let n = 1; n <= 100_000; n++) {
    await toMan.createQuery(LeafTO, `t.id = ${n}`).getResults();
    if (n !== 10_000 && n !== 100_000) continue;
    globalThis.gc?.();
    marks.push({ heapMB: process.memoryUsage().heapUsed / 2 ** 20, prepared: await preparedOnServer(db) });
  }
  return marks;
}

/** Async context stays on once a transaction has used it, so these two cannot be interleaved. */
async function contextCost(toMan: TOManager): Promise<{ before: number; after: number }> {
  const time = async (): Promise<number> => (await race({ find: (i) => toMan.findTO(TrackTO, 1 + (i % 3000)) })).find!;
  const before = await time();
  await toMan.transaction(() => undefined);
  return { before, after: await time() };
}

runPart(async (name) => {
  const db = await openDatabase(name as DatabaseName, { poolSize: 1 } as object);
  try {
    const toMan = new TOManager(db.ds);
    return {
      validation: validation(toMan),
      wheres: await distinctWheres(db, toMan),
      context: await contextCost(toMan),
    };
  } finally {
    await db.close();
  }
});
