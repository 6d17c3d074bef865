import { TOManager } from "toman";
import { beforeEach, expect, test } from "vitest";
import { describeEachDatabase, sampleModel } from "../support";
import { editable, issuesOf, make } from "./model";

describeEachDatabase("a write is held to its scope's condition", sampleModel, (db) => {
  beforeEach(db.reset);

  test.each([
    ["Photo", "e.visibility >= 'private'", 1, "visibility", "private", "friends"],
    ["Photo", "e.name like :prefix", 1, "name", "Hill", "Moor"],
    ["Photo", "e.featured", 1, "featured", true, false],
    ["Photo", "e.rating > 4", 1, "rating", 4.25, null],
    ["Photo", "e.price > :userId", 1, "price", 1.5, 0.5],
    ["Album", ":isAdmin or e.owner.id in :ids", 1, "owner.id", 2, 3],
    ["Person", "e.mentor.id = :userId or e.mentor.mentor.id = :userId", 4, "mentor.id", 2, 3],
  ])("from %s e where %s", async (entity, condition, id, path, inside, outside) => {
    const scopes = [`from ${entity} e where ${condition}`];
    const toMan = new TOManager(db.ds, { scopes }).scoped({ userId: 1, prefix: "H%", isAdmin: false, ids: [1, 2] });
    const [cls, field] = [editable(entity, [path]), path.replace(".id", "Id")];
    await toMan.updateTO(make(cls, { id, [field]: inside }));
    expect(await issuesOf(() => toMan.updateTO(make(cls, { id, [field]: outside })))).toEqual([
      `${field}: the row would be out of scope`,
    ]);
    expect(await toMan.findTO(cls, id)).toEqual({ id, [field]: inside });
  });
});
