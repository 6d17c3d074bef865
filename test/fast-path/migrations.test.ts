import type { TOManager } from "toman";
import { EntitySchema } from "typeorm";
import { expect, it } from "vitest";
import { type DatabaseKind, declareTO, describeEachDatabase } from "../support";

const Note = new EntitySchema<any>({
  name: "Note",
  columns: {
    id: { type: Number, primary: true },
    label: { type: String },
    hits: { type: Number },
    mood: { type: "simple-enum", enum: ["up", "down"] },
  },
});
const NoteTO = declareTO(
  {
    id: "n.id = :id",
    read: "select n.id, n.label, n.hits, n.mood from Note n",
    write: "update Note n set n.label = :label, n.hits = :hits, n.mood = :mood",
  },
  ["id", "label", "hits", "mood"],
);

const add = ["alter table note add extra integer"];
const migrations: Record<DatabaseKind, Record<string, string[]>> = {
  sqlite: {
    "an added column": add,
    "a rebuilt table": [
      "create table rebuilt (mood text, hits bigint, label text, id integer primary key)",
      "insert into rebuilt select mood, hits, label, id from note",
      "drop table note",
      "alter table rebuilt rename to note",
    ],
  },
  postgres: {
    "an added column": add,
    "a widened column": ["alter table note alter hits type bigint"],
    "a retyped column": ["alter table note alter label type text"],
    "a replaced enum type": [
      "alter type note_mood_enum rename to old_mood",
      "create type note_mood_enum as enum ('level', 'up', 'down')",
      "alter table note alter mood type note_mood_enum using mood::text::note_mood_enum",
      "drop type old_mood",
    ],
    "DISCARD ALL": ["discard all"],
  },
  mysql: {
    "an added column": ["alter table note add extra integer first"],
    "a widened column": ["alter table note modify hits bigint not null"],
    "a retyped column": ["alter table note modify label text not null"],
    "a replaced enum type": ["alter table note modify mood enum('level', 'up', 'down') not null"],
  },
};

async function readAndWrite(toMan: TOManager, hits: number): Promise<void> {
  const notes = [1, 2, 3].map((id) => Object.assign(new NoteTO(), { id, label: `n${hits}`, hits, mood: "down" }));
  await toMan.updateTO(notes[0]!);
  await toMan.updateTOs(notes.slice(1));
  expect(await toMan.findTO(NoteTO, 1)).toEqual(notes[0]);
  expect(await toMan.createQuery(NoteTO).filter({ mood: "down" }).sort("id").getResults()).toEqual(notes);
}

for (const inTransaction of [false, true]) {
  // One connection, so that each call meets the statements that were prepared before.
  const setup = { entities: [Note], options: { poolSize: 1 } };
  describeEachDatabase(`calls ${inTransaction ? "inside" : "outside"} a transaction`, setup, (db) => {
    it.each(Object.entries(migrations[db.kind]))("go on after %s", async (_, statements) => {
      await db.ds.synchronize(true);
      await db.ds.manager.insert(
        Note,
        [1, 2, 3].map((id) => ({ id, label: "", hits: 0, mood: "up" })),
      );
      await readAndWrite(db.toMan, 1);
      await db.toMan.transaction((tx) => readAndWrite(tx, 2));
      for (const sql of statements) await db.ds.query(sql);
      await (inTransaction ? db.toMan.transaction((tx) => readAndWrite(tx, 3)) : readAndWrite(db.toMan, 3));
    });
  });
}
