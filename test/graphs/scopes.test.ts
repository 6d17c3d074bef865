import { TOManager, TONotFoundError } from "toman";
import { expect, it } from "vitest";
import { describeEachDatabase, errorOf, pathsOf } from "../support";
import { classOf, fresh, graphModel, helpers, ids, keys, PersonTO, TagTO, TaskTO, TeamTO } from "./model";

const scopes = [
  ...["Team", "Tag", "Person"].map((entity) => `from ${entity} e where e.tenant = :tenant`),
  "from Task t where t.team.tenant = :tenant",
  "from Step s where s.task.team.tenant = :tenant",
];

describeEachDatabase("graphs under scopes", graphModel, (db) => {
  const { make, insert, read } = helpers(db);
  const as = (tenant: number) => new TOManager(db.ds, { scopes }).scoped({ tenant });
  const insertAs = async (tenant: number, cls: typeof TagTO, body = {}) => {
    const to = make(cls, { name: fresh(), ...body });
    await as(tenant).insertTO(to);
    return to;
  };

  it.each([
    ["tags", TagTO],
    ["members", PersonTO],
  ])("keep hidden %s, and link to none", async (field, RelatedTO) => {
    const [mine, theirs, other] = ids([
      await insertAs(1, RelatedTO),
      await insertAs(2, RelatedTO),
      await insertAs(2, RelatedTO),
    ]);
    const team = await as(1).findTOOrFail(TeamTO, (await insert(TeamTO, { [field]: [mine, theirs] })).id);
    await as(1).updateTO(Object.assign(team, { [field]: [] }));
    await as(1).unlink(team, field, [theirs]);
    for (const key of [theirs, other, 999_999]) {
      expect(await pathsOf(() => as(1).link(team, field, [key]))).toEqual([`${field}[0]`]);
      expect(await pathsOf(() => as(1).updateTO(make(TeamTO, { ...team, [field]: [mine, key] })))).toEqual([
        `${field}[1]`,
      ]);
    }
    await errorOf(TONotFoundError, () => as(2).link(team, field, [other]));
    expect(await read(team)).toMatchObject({ [field]: [theirs], version: 2 });
  });

  it("reach no other tenant's rows by a child, a save or a query", async () => {
    const [mine, theirs] = [
      await insertAs(1, TeamTO, { name: "same" }),
      await insertAs(2, TeamTO, { name: "same", tasks: [{ name: "same" }] }),
    ];
    const stored = await read(theirs);
    expect(await pathsOf(() => as(1).updateTO(make(TeamTO, { ...mine, tasks: theirs.tasks })))).toEqual([
      "tasks[0].id",
    ]);
    await errorOf(TONotFoundError, () => as(1).saveTO(theirs));
    await errorOf(TONotFoundError, () => as(1).deleteTOs([mine, theirs]));
    expect(await as(1).createQuery(TaskTO).filter({ name: "same" }).update({ name: "x" })).toBe(0);
    expect(await as(1).createQuery(TeamTO).filter({ name: "same" }).delete()).toBe(1);
    expect(await read(theirs)).toEqual(stored);
  });

  it("refuse to unlink a child that is in scope only through its parent", async () => {
    const team = await read(
      await insertAs(1, TeamTO, { tasks: [{ name: "a" }] }),
      classOf("Team", { assigns: keys("tasks") }),
    );
    expect(await pathsOf(() => as(1).unlink(team, "tasks", team.tasks))).toEqual(["tasks[0]"]);
  });

  it("take as many statements for many rows as for few", async () => {
    const statements = async (size: number) => {
      const task = () => ({ name: "t", steps: [{ name: "a" }, { name: "b" }] });
      const team = await insertAs(1, TeamTO, { tasks: Array.from({ length: size * 2 }, task) });
      team.tasks.splice(0, size, ...Array.from({ length: size }, () => make(TaskTO, task())));
      for (const { steps } of team.tasks) steps.pop();
      const toMan = as(1);
      return (await db.statementsOf(() => toMan.updateTO(team).then(() => toMan.deleteTO(team)))).length;
    };
    expect(await statements(20)).toBe(await statements(3));
  });
});
