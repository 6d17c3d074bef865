import fc from "fast-check";
import { afterAll, beforeAll, expect, test } from "vitest";
import { availableKinds, sampleModel, TestDatabase } from "../support";
import { params, runs, statements } from "./query-arbitrary";
import { rowsOf } from "./rows";

const databases = availableKinds.map((kind) => new TestDatabase(kind, sampleModel));
beforeAll(async () => void (await Promise.all(databases.map((db) => db.open()))));
afterAll(async () => void (await Promise.all(databases.map((db) => db.close()))));

/** An average may differ in its last digit. */
const rounded = (rows: unknown) =>
  JSON.stringify(rows, (_, value) => (typeof value === "number" ? Number(value.toPrecision(13)) : value));

test("every database gives the same rows for a generated statement", async () => {
  await fc.assert(
    fc.asyncProperty(statements, async (read) => {
      const answers = await Promise.all(databases.map(async (db) => rounded(await rowsOf(db, read, params))));
      databases.forEach(({ kind }, i) => expect(answers[i], kind).toBe(answers[0]));
    }),
    runs(200),
  );
});
