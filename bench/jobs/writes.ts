import assert from "node:assert/strict";
import { eq, sql } from "drizzle-orm";
import { race } from "../support/measure";
import { Track, TrackTO } from "../support/model";
import type { Job } from "./job";

const BATCH = 1_000;

export const update: Job = async ({ toMan, ds, byHand, drizzle, kysely, tables: { track } }) => {
  const tos = await toMan.createQuery(TrackTO, "order by t.id").getResults();
  const driver = byHand.update("update track set name = ?, composer = ? where id = ?");
  const values = { name: sql.placeholder("name"), composer: sql.placeholder("composer") };
  const prepared = drizzle
    .update(track)
    .set(values)
    .where(eq(track.id, sql.placeholder("id")))
    .prepare("update");
  const writers: Record<string, (to: TrackTO) => unknown> = {
    driver: ({ id, name, composer }) => driver(name, composer, id),
    toman: (to) => toMan.updateTO(to),
    Drizzle: ({ id, name, composer }) => prepared.execute({ id, name, composer }),
    Kysely: ({ id, name, composer }) =>
      kysely.updateTable("track").set({ name, composer }).where("id", "=", id).execute(),
    entities: async ({ id, name, composer }) =>
      ds.manager.save(Object.assign(await ds.manager.findOneByOrFail(Track, { id }), { name, composer })),
  };

  // Each write has a new name, because `save` and MariaDB skip one that changes nothing.
  let count = 0;
  const changed = (i: number): TrackTO => Object.assign(tos[i % tos.length]!, { name: `take ${count++}` });
  for (const [name, write] of Object.entries(writers)) {
    await write(changed(5));
    assert.deepEqual(await toMan.findTO(TrackTO, 6), tos[5], `${name} writes other data`);
  }
  return race(
    Object.fromEntries(Object.entries(writers).map(([name, write]) => [name, (i: number) => write(changed(i))])),
  );
};

export const updateMany: Job = async ({ toMan }) => {
  const first = toMan.createQuery(TrackTO, "order by t.id").limit(BATCH);
  const tos = await first.getResults();
  let count = 0;
  const changed = (): TrackTO[] => tos.map((to) => Object.assign(to, { name: `take ${count++}` }));
  const contenders = {
    toman: () => toMan.updateTOs(changed()),
    loop: () =>
      toMan.transaction(async (tx) => {
        for (const to of changed()) await tx.updateTO(to);
      }),
  };
  for (const write of Object.values(contenders)) {
    await write();
    assert.deepEqual(await first.getResults(), tos);
  }
  return race(contenders, 21);
};
