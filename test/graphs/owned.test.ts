import { Prop, Ref, TOConflictError, TONotFoundError, TOValueError } from "toman";
import { describe, expect, it } from "vitest";
import { declareTO, describeEachDatabase, errorOf, pathsOf } from "../support";
import {
  type AnyClass,
  classOf,
  fresh,
  graphModel,
  helpers,
  ids,
  Logo,
  names,
  owned,
  Person,
  Pet,
  Step,
  Task,
  TaskTO,
  TeamTO,
} from "./model";

describeEachDatabase("owned TOs", graphModel, (db) => {
  const { make, insert, read } = helpers(db);
  const count = (entity: string, name: string) => db.ds.manager.countBy(entity, { name });
  const byName = (tos: any[]) => [...tos].sort((a, b) => a.name.localeCompare(b.name));
  const twoTasks = () => insert(TeamTO, { tasks: [{ name: "a", steps: [{ name: "a1" }] }, { name: "b" }] });

  describe.each([false, true])("with listeners: %s", (listeners) => {
    let number = 0;
    it.each([
      ["a generated key, a version and a delete date", "tasks", "Task", ["id"], () => ({})],
      ["a key that holds the parent's", "seats", "Seat", ["teamId", "number"], () => ({ number: ++number })],
      ["an id that is unique among siblings", "seats", "Seat", ["number"], () => ({ number: ++number })],
      ["a natural key", "badges", "Badge", ["code"], () => ({ code: fresh() })],
      ["a UUID", "uploads", "Upload", ["id"], () => ({})],
      ["a single-table type", "pets", "Cat", ["id"], () => ({})],
    ])("inserts, updates and deletes children with %s", async (_, relation, entity, key, keyOf) => {
      const ChildTO = classOf(entity, { key, listeners });
      const ParentTO = classOf("Team", { assigns: owned(relation, ChildTO), listeners });
      const child = () => ({ ...keyOf(), name: fresh() });
      const team = await insert(ParentTO, { [relation]: [child(), child(), child()] });
      const other = await insert(ParentTO, { [relation]: [child()] });
      const [kept, renamed, dropped] = team[relation];
      renamed.name = fresh();
      team[relation] = [make(ChildTO, child()), renamed, kept];
      await db.toMan.updateTO(team);
      expect(await read(team)).toEqual({ ...team, version: 2, [relation]: expect.anything() });
      expect(byName((await read(team))[relation])).toEqual(byName(team[relation]));
      expect(await count(entity, dropped.name)).toBe(0);
      await db.toMan.deleteTO(team);
      expect(await count(entity, kept.name)).toBe(0);
      expect(await read(other)).toEqual(other);
    });

    it.each([
      ["the child's key to it", "charter", "Charter", ["id"]],
      ["a shared primary key", "settings", "Settings", ["teamId"]],
      ["the parent's key to it", "logo", "Logo", ["id"]],
    ])("writes a one-to-one through %s", async (_, relation, entity, key) => {
      const ChildTO = classOf(entity, { key, listeners });
      const ParentTO = classOf("Team", { assigns: owned(relation, ChildTO), listeners });
      const team = await insert(ParentTO, { [relation]: { name: fresh() } });
      expect(await read(team)).toEqual(team);
      const another = () => make(ChildTO, { name: fresh(), ...(key[0] === "teamId" && { teamId: team.id }) });
      for (const next of [(old: any) => Object.assign(old, { name: fresh() }), another, () => null, another]) {
        const before = team[relation]?.name ?? "none";
        team[relation] = next(team[relation]);
        await db.toMan.updateTO(team);
        expect(await read(team)).toEqual(team);
        expect(await count(entity, before)).toBe(0);
      }
      await db.toMan.deleteTO(team);
      expect(await count(entity, team[relation].name)).toBe(0);
    });
  });

  it("inserts a row whose own primary key is that of what it owns", async () => {
    const SettingsTO = classOf("Settings", { key: ["teamId"], assigns: owned("team", classOf("Team")) });
    const settings = await insert(SettingsTO, { team: { name: fresh() } });
    expect(settings.teamId).toBe(settings.team.id);
    expect(await db.toMan.findTO(SettingsTO, settings.teamId)).toEqual(settings);
    await db.toMan.deleteTO(settings);
    expect(await count("Team", settings.team.name)).toBe(0);
  });

  it("gives each parent of a batch its own one-to-one", async () => {
    const ParentTO = classOf("Team", { assigns: owned("logo", classOf("Logo")) });
    const teams = [{ name: "a" }, undefined, null, { name: "b" }].map((logo) => make(ParentTO, { logo }));
    await db.toMan.insertTOs(teams);
    expect((await db.toMan.findTOs(ParentTO, ids(teams))).map((team) => team!.logo?.name)).toEqual([
      "a",
      undefined,
      undefined,
      "b",
    ]);
    await db.toMan.deleteTOs(teams);
    expect(await db.ds.manager.countBy(Logo, { id: teams[3]!.logo.id })).toBe(0);
  });

  it("writes a self reference at any depth, and refuses a circle", async () => {
    const BossTO: AnyClass = classOf("Person", {
      assigns: { reports: Ref(() => BossTO, { path: "e.reports", owned: true }) },
    });
    const chain = (depth: number): object => ({ name: fresh(), reports: depth ? [chain(depth - 1)] : [] });
    const boss = await insert(BossTO, chain(4));
    const last = boss.reports[0].reports[0].reports[0].reports[0];
    last.name = "last";
    await db.toMan.updateTO(boss);
    expect(await read(boss)).toEqual(boss);
    last.reports = [boss];
    expect(await pathsOf(() => db.toMan.updateTO(boss))).toEqual([`${"reports[0].".repeat(5)}id`]);
    await db.toMan.deleteTO(boss);
    expect(await db.ds.manager.countBy(Person, { id: last.id })).toBe(0);
  });

  it("fills a back-reference, and refuses one that names another parent", async () => {
    const ChildTO = declareTO(
      { id: "t.id = :id", read: "from Task t", write: "update Task t set t.name = :name, t.team.id = :teamId" },
      { id: Prop(), name: Prop(), teamId: Prop() },
    );
    const ParentTO = classOf("Team", { assigns: owned("tasks", ChildTO) });
    const [team, other] = [await insert(ParentTO, { tasks: [{ name: "a" }] }), await insert(ParentTO)];
    expect(team.tasks[0].teamId).toBe(team.id);
    await db.toMan.updateTO(team);
    team.tasks[0].teamId = other.id;
    expect(await pathsOf(() => db.toMan.updateTO(team))).toEqual(["tasks[0].teamId"]);
  });

  it.each([
    ["tasks", "Task", [{ name: "a" }]],
    ["charter", "Charter", { name: "a" }],
  ])("writes back %s whose class holds its parent as a ref", async (relation, entity, value) => {
    const ChildTO = classOf(entity, { assigns: { team: Ref(() => ParentTO, { path: "e.team" }) } });
    const ParentTO: AnyClass = classOf("Team", { assigns: owned(relation, ChildTO) });
    const team = await read(await insert(ParentTO, { [relation]: value }));
    [team[relation]].flat()[0].name = "b";
    await db.toMan.updateTO(team);
    expect([(await read(team))[relation]].flat()).toMatchObject([{ name: "b", team: { id: team.id } }]);
  });

  it("leaves the rows that a where, the nested class or a soft delete hides", async () => {
    const team = await insert(TeamTO, { tasks: [{ name: "shown" }, { name: "hidden" }, { name: "gone" }] });
    await db.toMan.deleteTO(team.tasks[2]);
    const NarrowTO = classOf("Team", {
      assigns: { ...owned("tasks", TaskTO, { where: "e.name <> :hide" }), ...owned("pets", classOf("Cat")) },
    });
    await db.ds.manager.insert("Dog", { name: "rex", team: { id: team.id } });
    await db.toMan.updateTO(make(NarrowTO, { id: team.id, version: 1, tasks: [], pets: [] }), { hide: "hidden" });
    expect(names((await read(team)).tasks)).toEqual(["hidden"]);
    expect(await db.ds.manager.countBy(Pet, { team: { id: team.id } })).toBe(1);
    const gone = await db.ds.manager.findOneOrFail(Task, { where: { id: team.tasks[2].id }, withDeleted: true });
    expect(gone.version).toBe(2);
  });

  it("keeps what a soft delete could not bring back", async () => {
    const team = await twoTasks();
    const [{ steps }] = team.tasks;
    await db.toMan.updateTO(Object.assign(team, { tasks: null }));
    expect(await db.ds.manager.countBy(Step, { id: steps[0].id })).toBe(1);
  });

  it("moves a unique value from a row that goes to one that comes", async () => {
    const UploadTO = classOf("Upload");
    const team = await insert(classOf("Team", { assigns: owned("uploads", UploadTO) }), {
      uploads: [{ name: "x" }, { name: "y" }],
    });
    team.uploads = [make(UploadTO, { name: "y" }), Object.assign(team.uploads[1], { name: "x" })];
    await db.toMan.updateTO(team);
    expect(byName((await read(team)).uploads)).toEqual(byName(team.uploads));
  });

  it("lets a natural key go from one parent of a batch to a later one, as a loop would", async () => {
    const ParentTO = classOf("Team", { assigns: owned("badges", classOf("Badge", { key: ["code"] })) });
    const [from, to] = [await insert(ParentTO, { badges: [{ code: fresh(), name: "a" }] }), await insert(ParentTO)];
    [from.badges, to.badges] = [[], from.badges];
    await db.toMan.updateTOs([from, to]);
    expect([await read(from), await read(to)]).toEqual([from, to]);
  });

  it("takes as many statements for many rows as for few", async () => {
    const statements = async (size: number) => {
      const task = () => ({ name: "t", steps: [{ name: "a" }, { name: "b" }] });
      const team = await insert(TeamTO, { tasks: Array.from({ length: size * 2 }, task) });
      team.tasks.splice(0, size, ...Array.from({ length: size }, () => make(TaskTO, task())));
      for (const { steps } of team.tasks) steps.pop();
      return (await db.statementsOf(() => db.toMan.updateTO(team))).length;
    };
    expect(await statements(30)).toBe(await statements(3));
  });

  it("puts every key and version back on a rollback", async () => {
    const team = await twoTasks();
    team.tasks.push(make(TaskTO, { name: "c", steps: [{ name: "c1" }] }));
    const others = [make(TeamTO, { tasks: [{ name: "d" }] }), make(TeamTO, { name: "e" })];
    const before = structuredClone([team, others]);
    const undone = db.toMan.transaction(async (tx) => {
      await tx.updateTO(team);
      await tx.insertTOs([others[0]!]);
      await tx.saveTO(others[1]!);
      expect(team.tasks[2].steps[0].id).toBeTypeOf("number");
      throw new RangeError();
    });
    await errorOf(RangeError, () => undone);
    expect([team, others]).toEqual(before);
    await db.toMan.updateTO(team);
  });

  describe("an error", () => {
    it("names the TO whose key is another parent's, unknown or repeated, and changes nothing", async () => {
      const [team, other] = [await twoTasks(), await twoTasks()];
      const stored = await read(team);
      const [first] = team.tasks;
      const update = (tasks: object[]) => db.toMan.updateTO(make(TeamTO, { ...team, name: "changed", tasks }));
      expect(await pathsOf(() => update([first, other.tasks[0]]))).toEqual(["tasks[1].id"]);
      expect(await pathsOf(() => update([{ ...first, id: 999_999 }]))).toEqual(["tasks[0].id"]);
      expect(await pathsOf(() => update([first, { ...first }]))).toEqual(["tasks[1].id"]);
      expect(await pathsOf(() => update([{ name: "new", steps: other.tasks[0].steps }]))).toEqual([
        "tasks[0].steps[0].id",
      ]);
      expect(await pathsOf(() => update([team.tasks[1], { ...first, version: undefined }]))).toEqual([
        "tasks[1].version",
      ]);
      expect(await pathsOf(() => update([{ name: "new", tags: [999_999] }]))).toEqual(["tasks[0].tags[0]"]);
      expect(await read(team)).toEqual(stored);
    });

    it("names a wrong value, also in a batch", async () => {
      const teams = [await twoTasks(), await twoTasks()];
      teams[1]!.tasks[0].steps[0].name = {};
      expect(await pathsOf(() => db.toMan.updateTOs(teams))).toEqual(["[1].tasks[0].steps[0].name"]);
      for (const [tasks, path] of [
        ["text", "tasks"],
        [[null], "tasks[0]"],
        [[7], "tasks[0]"],
        [[{ id: "x" }], "tasks[0].id"],
      ])
        expect(await pathsOf(() => db.toMan.updateTO(Object.assign(teams[0]!, { tasks })))).toEqual([path]);
    });

    it("names a stale child, and one that its class may not write", async () => {
      const team = await twoTasks();
      await db.toMan.updateTO(await read(team.tasks[1]));
      expect((await errorOf(TOConflictError, () => db.toMan.updateTO(team))).message).toContain("at tasks[1]");
      expect([team.version, team.tasks[0].version]).toEqual([1, 1]);
      const GuardedTO = classOf("Team", { assigns: owned("tasks", classOf("Task", { where: "e.name <> 'b'" })) });
      const guarded = await read(team, GuardedTO);
      expect((await errorOf(TONotFoundError, () => db.toMan.updateTO(guarded))).message).toContain("at tasks[1]");
      guarded.tasks = [];
      expect((await errorOf(TONotFoundError, () => db.toMan.updateTO(guarded))).message).toMatch(
        new RegExp(`at tasks: .*id.*${team.tasks[1].id}.* may not be deleted`),
      );
    });

    it("asks for a natural key, and never advises leaving it out", async () => {
      const ParentTO = classOf("Team", { assigns: owned("badges", classOf("Badge", { key: ["code"] })) });
      expect(await pathsOf(() => insert(ParentTO, { badges: [{ name: "a" }] }))).toEqual(["badges[0].code"]);
      const { badges } = await insert(ParentTO, { badges: [{ code: fresh() }] });
      const { message } = await errorOf(TOValueError, () => insert(ParentTO, { badges }));
      expect(message).toContain("badges[0].code");
      expect(message).not.toContain("Leave it out");
    });
  });
});
