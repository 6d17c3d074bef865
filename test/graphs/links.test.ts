import { Prop, TOConflictError, TODefinitionError, TONotFoundError, TOQueryError } from "toman";
import { describe, expect, it } from "vitest";
import { declareTO, describeEachDatabase, errorOf, pathsOf } from "../support";
import {
  classOf,
  graphModel,
  helpers,
  ids,
  keys,
  linked,
  names,
  owned,
  PersonTO,
  Tag,
  TagTO,
  TaskTO,
  Team,
  TeamTO,
} from "./model";

describeEachDatabase("links", graphModel, (db) => {
  const { make, insert, insertMany, read } = helpers(db);

  describe.each([
    ["a many-to-many", "Team", "tags", "Tag"],
    ["an inverse many-to-many", "Tag", "teams", "Team"],
    ["a one-to-many", "Team", "members", "Person"],
    ["a many-to-many to itself", "Person", "follows", "Person"],
    ["an inverse many-to-many to itself", "Person", "followers", "Person"],
    ["a one-to-many to itself", "Person", "reports", "Person"],
  ])("of %s", (_, entity, relation, related) => {
    const RelatedTO = classOf(related);
    const KeysTO = classOf(entity, { assigns: keys(relation) });

    it("are set by keys, linked and unlinked", async () => {
      const [a, b, c] = ids(await insertMany(RelatedTO, 3));
      const to = await insert(KeysTO, { [relation]: [b, a, a] });
      expect((await read(to))[relation]).toEqual([a, b]);
      await db.toMan.updateTO(Object.assign(to, { [relation]: [b, c] }));
      await db.toMan.updateTO(Object.assign(to, { [relation]: undefined }));
      to[relation] = [b, c];
      for (const mode of ["link", "link", "unlink", "unlink"] as const)
        await db.toMan[mode](to, relation, mode === "link" ? [a] : [c, 999_999]);
      expect(await read(to)).toEqual(to);
      expect([to[relation], to.version]).toEqual([[a, b], entity === "Tag" ? undefined : 5]);
      await db.toMan.deleteTO(to);
      expect(await db.toMan.findTOs(RelatedTO, [a, b, c])).not.toContain(undefined);
    });

    it("are set by a ref, whose contents are never written", async () => {
      const rows = await insertMany(RelatedTO, 2);
      const to = await insert(classOf(entity, { assigns: linked(relation, RelatedTO) }), {
        [relation]: rows.map((row) => ({ ...row, name: "changed" })),
      });
      expect((await read(to))[relation]).toEqual(
        to[relation].map((row: object, i: number) => ({ ...row, name: rows[i]!.name })),
      );
      await db.toMan.updateTO(Object.assign(to, { [relation]: null }));
      expect((await read(to))[relation]).toEqual([]);
    });
  });

  it("go by a unique column, or by a composite key", async () => {
    const tags = await insertMany(TagTO, 2);
    const team = await insert(classOf("Team", { assigns: keys("tags", "name") }), { tags: names(tags) });
    expect((await read(team, TeamTO)).tags).toEqual(ids(tags));
    const SeatTO = classOf("Seat", { key: ["teamId", "number"] });
    const seats = [
      await insert(SeatTO, { teamId: team.id, number: 1 }),
      await insert(SeatTO, { teamId: team.id, number: 2 }),
    ];
    const person = await insert(classOf("Person", { assigns: linked("seats", SeatTO) }), { seats });
    await db.toMan.unlink(person, "seats", [seats[0]]);
    expect((await read(person)).seats).toEqual([seats[1]]);
  });

  it("move an inverse one-to-one from one parent to another", async () => {
    const ParentTO = classOf("Team", { assigns: keys("charter") });
    const [a, b] = ids(await insertMany(classOf("Charter"), 2));
    const [one, two] = [await insert(ParentTO, { charter: a }), await insert(ParentTO, { charter: b })];
    await db.toMan.updateTO(Object.assign(one, { charter: b }));
    expect([(await read(one)).charter, (await read(two)).charter]).toEqual([b, null]);
    await db.toMan.updateTO(Object.assign(one, { charter: null }));
    expect((await read(one)).charter).toBeNull();
    await db.toMan.updateTO(Object.assign(one, { charter: a }));
    await db.toMan.deleteTO(make(classOf("Charter"), { id: a }));
    await db.toMan.updateTO(Object.assign(one, { charter: b }));
    expect((await read(one)).charter).toBe(b);
  });

  it("stay where a where or a soft delete hides them", async () => {
    const [shown, hidden, gone] = await insertMany(TagTO, 3);
    const team = await insert(TeamTO, { tags: ids([shown!, hidden!, gone!]) });
    await db.toMan.deleteTO(gone!);
    const NarrowTO = classOf("Team", { assigns: linked("tags", TagTO, { where: `e.id <> ${hidden!.id}` }) });
    const narrow = make(NarrowTO, { id: team.id, version: 1, tags: [] });
    await db.toMan.updateTO(narrow);
    await db.toMan.link(narrow, "tags", [hidden!.id]);
    expect(await pathsOf(() => db.toMan.link(narrow, "tags", [gone!.id]))).toEqual(["tags[0]"]);
    await db.ds.manager.restore(Tag, gone!.id);
    expect(await read(team)).toMatchObject({ tags: [hidden!.id, gone!.id], version: 2 });
  });

  it("leave a stale TO stale, and a child whose key cannot be null linked", async () => {
    const [tag] = ids(await insertMany(TagTO, 1));
    const team = await insert(TeamTO, { tasks: [{ name: "a", steps: [{ name: "a1" }] }] });
    await db.toMan.updateTO(await read(team));
    await db.toMan.link(team, "tags", [tag]);
    await errorOf(TOConflictError, () => db.toMan.updateTO(team));
    const task = await read(team.tasks[0], classOf("Task", { assigns: keys("steps") }));
    expect(await pathsOf(() => db.toMan.unlink(task, "steps", task.steps))).toEqual(["steps[0]"]);
    await errorOf(TONotFoundError, () => db.toMan.link(make(TeamTO, { id: 999_999 }), "tags", [tag]));
    await errorOf(TOQueryError, () => db.toMan.link(team, "tasks", []));
  });

  describe("in a batch come out as in a loop", () => {
    it("where two parents want one child", async () => {
      const members = ids(await insertMany(PersonTO, 1));
      const [taker, keeper] = [await insert(TeamTO), await insert(TeamTO, { members })];
      await db.toMan.updateTOs([Object.assign(taker, { members }), keeper]);
      expect([(await read(taker)).members, (await read(keeper)).members]).toEqual([[], members]);
    });

    it("where a child whose key cannot be null changes parents", async () => {
      const LinkingTO = classOf("Task", { assigns: keys("steps") });
      const [to, from] = [
        await insert(LinkingTO),
        await read(await insert(TaskTO, { steps: [{ name: "a" }] }), LinkingTO),
      ];
      [to.steps, from.steps] = [from.steps, []];
      await db.toMan.updateTOs([to, from]);
      expect([await read(to), await read(from)]).toEqual([to, from]);
    });

    it("where a class assigns both sides", async () => {
      const [star, fan] = await insertMany(
        classOf("Person", { assigns: { ...keys("follows"), ...keys("followers") } }),
        2,
        { follows: [], followers: [] },
      );
      fan!.follows = [star!.id];
      await db.toMan.updateTOs([star!, fan!]);
      expect((await read(fan!)).follows).toEqual([star!.id]);
    });
  });

  describe("a collection of values", () => {
    const joined = { from: (ids: number[]) => ids.join(), to: (text: string) => text.split(",").map(Number) };

    it("goes through several collections, in a query and in fromJSON", async () => {
      const ValuesTO = classOf("Team", { shows: { steps: Prop("tasks.steps.name"), tagNames: Prop("tags.name") } });
      const tasks = [{ steps: [{ name: "b" }, { name: "a" }] }, {}, { steps: [{ name: "b" }] }];
      const team = await read(await insert(TeamTO, { tasks }), ValuesTO);
      expect([team.steps, team.tagNames]).toEqual([["b", "a", "b"], []]);
      expect(make(ValuesTO, { ...team })).toEqual(team);
      expect(make(TeamTO, { tags: ["1"] }).tags).toEqual([1]);
      expect(await pathsOf(() => make(TeamTO, { tags: [1, "x"] }))).toEqual(["tags[1]"]);
    });

    it("is made from an entity as a read gives it, through several collections", async () => {
      const ValuesTO = classOf("Team", {
        shows: {
          steps: Prop("tasks.steps.name"),
          tags: Prop("tasks.tags.id"),
          around: Prop("tasks.team.tasks.steps.task.name"),
        },
      });
      const [first, second, gone] = ids(await insertMany(TagTO, 3));
      const tasks = [
        { name: "x", steps: [{ name: "b" }, { name: "a" }], tags: [second, gone, first] },
        {},
        { name: "y", steps: [{ name: "b" }], tags: [first] },
      ];
      const team = await insert(TeamTO, { tasks });
      await db.ds.manager.softDelete(Tag, gone!);
      const load = (relations: object) =>
        db.ds.manager.findOneOrFail(Team, { where: { id: team.id }, relations, withDeleted: true });
      const entity = await load({ tasks: { steps: { task: true }, tags: true } });
      for (const task of entity.tasks.reverse()) Object.assign(task, { team: entity }).steps.reverse();

      const made = db.toMan.fromEntity(ValuesTO, entity);
      expect(made).toEqual(await read(team, ValuesTO));
      expect([made.steps, made.tags]).toEqual([
        ["b", "a", "b"],
        [first, second, first],
      ]);
      const shallow = await load({ tasks: { tags: true } });
      expect(await pathsOf(() => db.toMan.fromEntity(ValuesTO, shallow))).toEqual(["steps", "around"]);
    });

    it("takes a transformer and a default", async () => {
      const tags = ids(await insertMany(TagTO, 2));
      const JoinedTO = classOf("Team", { assigns: { tags: Prop("tags.id", { transformer: joined }) } });
      const team = await insert(JoinedTO, { tags: tags.join() });
      expect([(await read(team)).tags, (await read(team, TeamTO)).tags]).toEqual([tags.join(), tags]);
      const defaulted = await read(
        await insert(TeamTO),
        classOf("Team", { assigns: { tags: Prop("tags.id", { default: [] }) } }),
      );
      await db.toMan.updateTO(defaulted);
      expect((await read(defaulted)).tags).toEqual([]);
    });
  });

  it("are applied to a loaded entity with its children, all or none", async () => {
    const [a, b] = ids(await insertMany(TagTO, 2));
    const team = await insert(TeamTO, { tags: [a], tasks: [{ name: "a", steps: [{ name: "a1" }] }, { name: "b" }] });
    const entity = await db.ds.manager.findOneOrFail(Team, {
      where: { id: team.id },
      relations: { tasks: { steps: true }, tags: true },
    });
    expect(db.toMan.fromEntity(classOf("Team", { assigns: keys("tags") }), entity).tags).toEqual([a]);
    const loaded = entity.tasks.find(({ name }) => name === "a");
    const wrong = make(TeamTO, { name: "changed", tasks: [{ id: 999_999 }] });
    expect(await pathsOf(() => db.toMan.applyTO(wrong, entity))).toEqual([expect.stringContaining("tasks[0]")]);
    expect(entity.name).toBe(team.name);
    db.toMan.applyTO(
      make(TeamTO, { tags: [b], tasks: [{ id: loaded!.id, steps: [{ name: "a2" }] }, { name: "c" }] }),
      entity,
    );
    expect(entity.tasks[0]).toBe(loaded);
    expect(entity).toMatchObject({ tags: [{ id: b }], tasks: [{ name: "a", steps: [{ name: "a2" }] }, { name: "c" }] });
    expect(entity.tags[0]).toBeInstanceOf(Tag);
  });

  it("are refused with advice that can be followed", async () => {
    const messageOf = async (set: string, fields: object) => {
      const cls = declareTO(
        { id: "e.id = :id", read: "from Team e", write: `update Team e set ${set}` },
        { id: Prop(), ...fields },
      );
      return (await errorOf(TODefinitionError, () => db.toMan.validate(cls))).message;
    };
    expect(await messageOf("e.tags.name = :x", {})).not.toContain("owned");
    expect(await messageOf("e.tasks.name = :x", {})).toContain("owned");
    expect(await messageOf("e.tags = :x", {})).toContain('@Prop("tags.id")');
    expect(await messageOf("e.tags = :tags", owned("tags", TagTO))).toContain("Remove owned");
    expect(await messageOf("e.tags = :tags", linked("tags", TagTO, { limit: 1 }))).toContain("Remove the limit");
  });
});
