/* eslint-disable @typescript-eslint/no-explicit-any -- Drizzle's three dialects share an API, but no type */
import assert from "node:assert/strict";
import { eq } from "drizzle-orm";
import { race } from "../support/measure";
import { Track, TrackTO } from "../support/model";
import { fromRow, idOf, queries, SELECT } from "./flat-reads";
import type { Job } from "./job";

const FIND = `${SELECT} where t.id = ?`;

/** Finds a track and renames it, in a transaction. */
export const transaction: Job = async (setting) => {
  const { toMan, ds, byHand, drizzle, name: database, tables } = setting;
  const { track } = tables;
  const find = (tx: any, id: number) =>
    queries({ ...setting, drizzle: tx })
      .drizzle()
      .where(eq(track.id, id));
  const update = (tx: any, id: number, name: string, { composer }: TrackTO) =>
    tx.update(track).set({ name, composer }).where(eq(track.id, id));
  const writers: Record<string, (id: number, name: string) => unknown> = {
    driver: (id, name) =>
      byHand.transaction(async (run) => {
        const { composer } = fromRow((await run(FIND, [id]))[0]);
        await run("update track set name = ?, composer = ? where id = ?", [name, composer, id]);
      }),
    toman: (id, name) =>
      toMan.transaction(async (tx) => {
        const to = await tx.findTOOrFail(TrackTO, id);
        to.name = name;
        await tx.updateTO(to);
      }),
    Drizzle: (id, name) =>
      database === "SQLite"
        ? drizzle.transaction((tx: any) => void update(tx, id, name, find(tx, id).get()).run())
        : drizzle.transaction(async (tx: any) => void (await update(tx, id, name, (await find(tx, id))[0]))),
    entities: (id, name) =>
      ds.transaction(async (manager) => {
        const found = await manager.findOneOrFail(Track, { where: { id }, relations: { album: { artist: true } } });
        await manager.save(Object.assign(found, { name }));
      }),
  };
  for (const [name, write] of Object.entries(writers)) {
    await write(6, name);
    assert.equal((await toMan.findTOOrFail(TrackTO, 6)).name, name);
  }
  let count = 0;
  return race(
    Object.fromEntries(
      Object.entries(writers).map(([name, write]) => [name, (i: number) => write(idOf(i), `turn ${count++}`)]),
    ),
  );
};
