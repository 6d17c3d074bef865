import fc from "fast-check";
import { TOError } from "toman";
import { expect, test } from "vitest";
import { declareTO, describeEachDatabase, sampleModel } from "../support";
import { params, runs, statements } from "./query-arbitrary";

const PIECES = (
  "( ) , . ' : :... * - || = \\ \0 😀 1e999 99999999999999999999 null select from join on in not is case end as " +
  "distinct group by having order p p.tags p.album Photo count( size( cast( trim( __proto__ constructor :ids"
).split(" ");

const edit = fc.record({
  at: fc.nat(),
  remove: fc.nat(2),
  insert: fc.constantFrom("", "", ...PIECES),
  byCharacter: fc.boolean(),
});

const mutated = fc.tuple(statements, fc.array(edit, { minLength: 1, maxLength: 3 })).map(([statement, edits]) =>
  edits.reduce((text, { at, remove, insert, byCharacter }) => {
    const separator = byCharacter ? "" : " ";
    const parts = text.split(separator);
    parts.splice(at % (parts.length + 1), remove, insert);
    return parts.join(separator);
  }, statement),
);

describeEachDatabase("mutated text", sampleModel, (db) => {
  test("gives SQL or a TOError", () => {
    fc.assert(
      fc.property(mutated, (read) => {
        let sql: string;
        try {
          sql = db.toMan.createQuery(declareTO({ read }, ["first"]), null, params).toSQL().sql;
        } catch (error) {
          if (error instanceof TOError) return;
          throw error;
        }
        expect(sql).toMatch(/^SELECT /);
      }),
      runs(500),
    );
  });
});
