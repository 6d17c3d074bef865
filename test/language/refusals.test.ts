import { TODefinitionError, TOQueryError } from "toman";
import { expect, test } from "vitest";
import { describeEachDatabase, errorOf, sampleModel } from "../support";
import { photosWhere, rowsOf } from "./rows";

const refusals = [
  ["select * from Photo p", '"select *" is not supported'],
  ["select new Thing(p.id) from Photo p", '"new" is not supported'],
  ["select p.id from Photo p limit 1", '"limit" is not supported'],
  ["select p.id from Photo p union select a.id from Album a", '"union" is not supported'],
  ["select p.id from Photo p right join p.album a", '"right" is not supported'],
  ["select p.id from Photo p join fetch p.album", '"fetch" is not supported'],
  ["select count(*) over () from Photo p", '"over" is not supported'],
  ["select x.id from (select p.id from Photo p) x", "A subquery in from is not supported"],
  ["select p.id from Photo p order by 1", "does not take a position"],
  ["select p.name, count(*) from Photo p group by p.views", "Photo.name has several values in a group"],
  ["select distinct p.views from Photo p order by p.name", "Under distinct"],
  ["select p.tags.label from Photo p", "Photo.tags is a collection"],
  ["select p.nmae from Photo p", 'Did you mean "name"?'],
  ["select treat(f) from Feedback f", 'Unknown function "treat"'],
  [photosWhere("p.name ilike 'a'"), '"ilike" is not supported'],
  [photosWhere("p.id > all (select a.id from Album a)"), '"all" is not supported'],
  [photosWhere("p.id = ?1"), "Positional parameters"],
  [photosWhere("p.id = 1 -- one"), "Comments are not supported"],
  [photosWhere("(p.id, p.views) = (1, 2)"), "Row values"],
  [photosWhere("p.rating = null"), "Write is null"],
  [photosWhere("p.name = 1"), "Cannot compare a string with an integer"],
  [photosWhere("p.visibility = 'pubic'"), 'Did you mean "public"?'],
  [photosWhere("count(*) > 1"), "An aggregate cannot stand in where"],
] as const;

describeEachDatabase("refusals", sampleModel, (db) => {
  test.each(refusals)("%s", async (read, message) => {
    expect((await errorOf(TODefinitionError, () => rowsOf(db, read))).message).toContain(message);
  });

  test.each([{}, { id: undefined }])("a parameter with no value: %o", async (params) => {
    expect((await errorOf(TOQueryError, () => rowsOf(db, photosWhere("p.id = :id"), params))).message).toContain(":id");
  });
});
