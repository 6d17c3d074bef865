import { setTimeout as sleep } from "node:timers/promises";
import { TOConflictError, TOManager, Prop } from "toman";
import { DataSource, QueryFailedError } from "typeorm";
import { describe, expect, it } from "vitest";
import { declareTO, describeEachDatabase, errorOf } from "../support";
import { classOf, fresh, graphModel, helpers, ids, keys, names, owned, PersonTO, TagTO, TaskTO, TeamTO } from "./model";

const RIVALS = 6;
const times = <T>(work: (i: number) => Promise<T>) => Promise.all(Array.from({ length: RIVALS }, (_, i) => work(i)));

describeEachDatabase("racing writes", graphModel, (db) => {
  const { make, insert, insertMany, read } = helpers(db);

  /** Each transaction reads first, so that its snapshot is older than the locks that it waits for. */
  const inTransaction = <T>(work: (toMan: TOManager) => Promise<T>) =>
    db.toMan.transaction(async (tx) => {
      await tx.createQuery(TagTO).getCount();
      const result = await work(tx);
      await sleep(5);
      return result;
    });

  describe.each([
    ["by themselves", <T>(work: (toMan: TOManager) => Promise<T>) => work(db.toMan)],
    ["in their callers' transactions", inTransaction],
  ])("%s", (_, call) => {
    it("let one edit of a versioned parent win whole", async () => {
      const team = await insert(TeamTO, { tasks: [{ name: "old" }] });
      const edits = await times(async (i) => make(TeamTO, { ...team, tasks: [{ name: `${i}` }, { name: `${i}` }] }));
      const errors = await times((i) => call((toMan) => toMan.updateTO(edits[i]!)).catch((error) => error));
      const winner = errors.indexOf(undefined);
      expect(errors.filter((error) => error instanceof TOConflictError)).toHaveLength(RIVALS - 1);
      expect(names((await read(team)).tasks)).toEqual([`${winner}`, `${winner}`]);
    });

    it("never mix the edits of a class with no version", async () => {
      const UnversionedTO = declareTO(
        { id: "e.id = :id", read: "from Team e", write: "update Team e set e.tasks = :tasks, e.tags = :tags" },
        { id: Prop(), ...owned("tasks", TaskTO), ...keys("tags") },
      );
      const [{ id }, tags] = [await insert(TeamTO), ids(await insertMany(TagTO, RIVALS))];
      await times((i) =>
        call((toMan) => toMan.updateTO(make(UnversionedTO, { id, tags: [tags[i]], tasks: [{ name: `${tags[i]}` }] }))),
      );
      const team = await read({ id }, TeamTO);
      expect([team.tags.length, names(team.tasks)]).toEqual([1, team.tags.map(String)]);
    });

    it.each([
      ["tags", TagTO],
      ["members", PersonTO],
    ])("link and unlink %s once, and lose none", async (field, RelatedTO) => {
      const [{ id }, related] = [await insert(TeamTO), ids(await insertMany(RelatedTO, 3))];
      await times((i) => call((toMan) => toMan.link(make(TeamTO, { id }), field, [related[i % 3]])));
      expect(await read({ id }, TeamTO)).toMatchObject({ [field]: related, version: 4 });
      await times((i) => call((toMan) => toMan.unlink(make(TeamTO, { id }), field, [related[i % 2]])));
      expect(await read({ id }, TeamTO)).toMatchObject({ [field]: [related[2]], version: 6 });
    });

    it("give children to many versioned parents", async () => {
      const [teams, tags] = [await insertMany(TeamTO, RIVALS), ids(await insertMany(TagTO, 1))];
      await times((i) => call((toMan) => toMan.updateTO(make(TeamTO, { ...teams[i], tags, tasks: [{ name: "a" }] }))));
      for (const team of teams) expect(await read(team)).toMatchObject({ tags, tasks: [{ name: "a" }] });
    });

    it("link one row to many parents", async () => {
      const [teams, tags] = [await insertMany(TeamTO, RIVALS), ids(await insertMany(TagTO, 1))];
      await times((i) => call((toMan) => toMan.link(teams[i]!, "tags", tags)));
      for (const team of teams) expect((await read(team)).tags).toEqual(tags);
    });

    it.each([
      ["Badge", "code"],
      ["Tag", "name"],
    ])("save one new %s once", async (entity, key) => {
      const SavedTO = classOf(entity, { key: [key] });
      const value = fresh();
      const outcomes = await times(() => call((toMan) => toMan.saveTO(make(SavedTO, { [key]: value }))));
      expect(outcomes.sort()).toEqual(["inserted", ...Array(RIVALS - 1).fill("updated")]);
      const pair = [fresh(), fresh()];
      const batches = await times(() =>
        call((toMan) => toMan.saveTOs(pair.map((one) => make(SavedTO, { [key]: one })))),
      );
      expect(batches.flat().filter((outcome) => outcome === "inserted")).toHaveLength(2);
    });

    it("report a save's duplicate of another unique value", async () => {
      const { name } = await insert(TagTO);
      const error = await errorOf(QueryFailedError, () => call((toMan) => toMan.saveTO(make(TagTO, { name }))));
      expect(error.message).toMatch(/duplicate|unique/i);
    });
  });

  it.runIf(db.kind !== "sqlite")("remove a child that is newer than the transaction's snapshot", async () => {
    const team = await insert(TeamTO);
    const other = await new DataSource(db.ds.options).initialize();
    await inTransaction(async (tx) => {
      await new TOManager(other)
        .updateTO(make(TeamTO, { ...team, tasks: [{ name: "a" }] }))
        .finally(() => other.destroy());
      await tx.updateTO(make(TeamTO, { id: team.id, version: 2, tasks: [] }));
    });
    expect((await read(team)).tasks).toEqual([]);
  });

  it("let people follow each other at once", async () => {
    const FollowerTO = classOf("Person", { assigns: keys("follows") });
    const people = await insertMany(FollowerTO, RIVALS);
    await times((i) => db.toMan.link(people[i]!, "follows", [people[i ^ 1]!.id]));
    for (const [i, person] of people.entries()) expect((await read(person)).follows).toEqual([people[i ^ 1]!.id]);
  });

  it.each(["owned", "linked"])("do not take back a child that was %s, and has just moved", async (kind) => {
    const LinkingTO = classOf("Team", { assigns: keys("tasks") });
    const [from, to] = [await insert(TeamTO, { tasks: [{ name: "a" }] }), await insert(LinkingTO)];
    const emptied = make(kind === "owned" ? TeamTO : LinkingTO, { id: from.id, version: 1, tasks: [] });
    let resolve!: () => void;
    const moved = new Promise<void>((given) => (resolve = given));
    const move = db.toMan.transaction(async (tx) => {
      await tx.link(to, "tasks", ids(from.tasks));
      resolve();
      await sleep(60);
    });
    await moved;
    await Promise.all([move, db.toMan.updateTO(emptied)]);
    expect((await read(to)).tasks).toEqual(ids(from.tasks));
  });
});
