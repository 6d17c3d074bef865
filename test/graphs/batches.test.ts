import { Prop, TOManager, TONotFoundError, TOQueryError, TOValueError } from "toman";
import { DataSource, type DataSourceOptions, QueryFailedError } from "typeorm";
import { describe, expect, it } from "vitest";
import { declareTO, describeEachDatabase, errorOf, pathsOf } from "../support";
import { classOf, fresh, graphModel, helpers, ids, keys, names, owned, PersonTO, Tag, TagTO, TeamTO } from "./model";

describeEachDatabase("many rows", graphModel, (db) => {
  const { make, insert, insertMany, read } = helpers(db);
  const NamedTO = declareTO(
    { id: "t.name = :name", read: "from Tag t", write: "update Tag t set t.uses = :uses" },
    { id: Prop(), name: Prop(), uses: Prop() },
  );

  it("go in few statements past a driver's limit on values, by a unique key", async () => {
    const tags = Array.from({ length: 16_500 }, (_, uses) => make(NamedTO, { name: `many${uses}`, uses }));
    const inserting = await db.statementsOf(() => db.toMan.insertTOs(tags));
    const some = tags.slice(-5_100);
    for (const tag of some) tag.uses = -1;
    const updating = await db.statementsOf(() => db.toMan.updateTOs(some));
    expect(await db.ds.manager.countBy(Tag, { uses: -1 })).toBe(some.length);
    expect(await db.toMan.findTO(NamedTO, tags.at(-1)!.name)).toEqual(tags.at(-1));
    await db.ds.query("delete from tag");
    expect(inserting.length + updating.length).toBeLessThan(db.isOracleMySql ? 30 : 15);
  });

  it("are split by size, and fail as one", async () => {
    const UploadTO = classOf("Upload", { assigns: { content: Prop() } });
    const ParentTO = classOf("Team", { assigns: owned("uploads", UploadTO) });
    const uploads = Array.from({ length: 30 }, () => ({ name: fresh(), content: "x".repeat(60_000) }));
    await errorOf(QueryFailedError, () => insert(ParentTO, { uploads: [...uploads, { name: uploads[0]!.name }] }));
    const statements = await db.statementsOf(() => insert(ParentTO, { uploads }));
    expect(Math.max(...statements.map(({ parameters }) => parameters.join().length))).toBeLessThan(1_000_000);
    expect(await db.ds.manager.count("Upload")).toBe(30);
  });

  it("are saved in order, with an outcome for each", async () => {
    const [old, name] = [await insert(NamedTO), fresh()];
    const tos = [
      { name, uses: 1 },
      { name: old.name, uses: 2 },
      { name, uses: 3 },
    ].map((body) => make(NamedTO, body));
    expect(await db.toMan.saveTOs(tos)).toEqual(["inserted", "updated", "updated"]);
    expect((await db.toMan.findTOs(NamedTO, [name, old.name])).map((tag) => tag!.uses)).toEqual([3, 2]);
    const lost = [make(TagTO, { name: fresh() }), make(TagTO, { id: 999_999 })];
    expect((await errorOf(TONotFoundError, () => db.toMan.saveTOs(lost))).message).toContain("[1]");
    expect(lost[0]!.id).toBeUndefined();
  });

  it.runIf(db.kind === "mysql").for(["mysql", "mariadb"])(
    "get keys that are not consecutive under type %s",
    async (type, { skip }) => {
      skip(type === "mariadb" && db.isOracleMySql);
      const url = (db.ds.options as { url: string }).url.replace(/^\w+/, type);
      const ds = await new DataSource({ type, url, poolSize: 1, ...graphModel } as DataSourceOptions).initialize();
      try {
        await ds.query("set auto_increment_increment = 7");
        const toMan = new TOManager(ds);
        const task = () => ({ name: fresh(), tags: [], steps: [{ name: fresh() }, { name: fresh() }] });
        const teams = [1, 2].map(() => make(TeamTO, { name: fresh(), tags: [], members: [], tasks: [task(), task()] }));
        await toMan.transaction((tx) => tx.saveTOs(teams));
        expect(teams[1]!.id - teams[0]!.id).toBe(7);
        expect(await toMan.findTOs(TeamTO, ids(teams))).toEqual(teams);
        const duplicate = make(TagTO, { name: (await insert(TagTO)).name });
        await expect(toMan.transaction((tx) => tx.saveTO(duplicate))).rejects.toThrow("Duplicate");
      } finally {
        await ds.destroy();
      }
    },
  );

  it.runIf(db.kind === "mysql")("get their own keys where another connection inserts in between", async () => {
    const url = (db.ds.options as { url: string }).url.replace(/^\w+/, "mysql");
    const ds = await new DataSource({ type: "mysql", url, ...graphModel } as DataSourceOptions).initialize();
    ds.subscribers.push({
      async afterQuery({ query }) {
        if (query.startsWith("INSERT")) await db.ds.manager.insert(Tag, { name: fresh() });
      },
    });
    try {
      const tags = [1, 2, 3].map(() => make(TagTO, { name: fresh() }));
      await ds.transaction("READ COMMITTED", (manager) => new TOManager(manager).insertTOs(tags));
      expect(await db.toMan.findTOs(TagTO, ids(tags))).toEqual(tags);
    } finally {
      await ds.destroy();
    }
  });

  describe("of a query", () => {
    const among = (tos: Record<string, any>[]) => `e.id in (${ids(tos)})`;
    const namesNow = async (people: Record<string, any>[]) =>
      names(await db.toMan.createQuery(PersonTO, among(people)).sort("id").getResults());

    it("are found through joins and collections, and each is written once", async () => {
      const people = await insertMany(PersonTO, 3, { name: "a" });
      const tags = ids(await insertMany(TagTO, 2));
      const team = await insert(TeamTO, { tags, members: ids(people).slice(1) });
      const JoinedTO = declareTO(
        {
          id: "e.id = :id",
          read: "from Person e left join e.team t left join t.tags g",
          write: "update Person e set e.name = :name",
        },
        { id: Prop("e.id"), name: Prop("e.name") },
      );
      expect(await db.toMan.createQuery(JoinedTO, `t.id = ${team.id}`).update({ name: "b" })).toBe(2);
      expect(await read(people[1]!)).toMatchObject({ name: "b", version: 3 });
      expect(await db.toMan.createQuery(JoinedTO, `g.id in (${tags})`).delete()).toBe(2);
      expect(await namesNow(people)).toEqual(["a"]);
    });

    it("are those of its order, limit and offset", async () => {
      const people = await insertMany(PersonTO, 4, { name: "a" });
      const query = db.toMan.createQuery(PersonTO, among(people)).sort("-id");
      expect(await query.offset(1).limit(2).update({ name: "b" })).toBe(2);
      expect(await query.limit(1).delete()).toBe(1);
      expect(await namesNow(people)).toEqual(["a", "b", "b"]);
    });

    it("meet the write's where, and take no value from a parameter of the query", async () => {
      const people = [await insert(PersonTO, { name: "open" }), await insert(PersonTO, { name: "locked" })];
      const GuardedTO = classOf("Person", { where: "e.name <> :locked" });
      const query = db.toMan.createQuery(GuardedTO, `${among(people)} and e.name <> :name and e.id <> :id`, {
        name: "x",
        id: 0,
        locked: "locked",
      });
      expect(await query.update({ name: "new" })).toBe(1);
      expect(await namesNow(people)).toEqual(["new", "locked"]);
      expect(await query.delete()).toBe(1);
      await errorOf(TOQueryError, () => db.toMan.createQuery(GuardedTO, among(people)).delete());
    });

    it("are deleted softly, once, and with what they own", async () => {
      const teams = await insertMany(TeamTO, 2, { tasks: [{ name: "of a query" }] });
      const tags = await insertMany(TagTO, 2);
      expect(await db.toMan.createQuery(TeamTO, among(teams)).update({ tags: ids(tags) })).toBe(2);
      expect((await read(teams[1]!)).tags).toEqual(ids(tags));
      expect(await db.toMan.createQuery(TeamTO, among(teams)).delete()).toBe(2);
      expect(await db.ds.manager.countBy("Task", { name: "of a query" })).toBe(0);
      const query = db.toMan.createQuery(TagTO, among(tags)).withDeleted();
      expect([
        await query.delete(),
        await query.delete(),
        await query.update({ name: "x" }),
        await query.getCount(),
      ]).toEqual([2, 0, 0, 2]);
    });

    it("are refused with no condition, or with a wrong change", async () => {
      const query = db.toMan.createQuery(classOf("Team", { assigns: keys("tags") }));
      for (const all of [query, query.filter({}), query.filter({ OR: [{}] })])
        await errorOf(TOQueryError, () => all.update({ name: "x" }));
      await errorOf(TOQueryError, () => query.delete());
      for (const changes of [{}, { id: 1 }, { version: 1 }])
        await errorOf(TOQueryError, () => query.update(changes, { all: true }));
      expect(await pathsOf(() => query.filter({ id: 0 }).update({ name: {} }))).toEqual(["name"]);
      await errorOf(TOValueError, () => query.filter({ id: 0 }).update({ tags: "x" }));
      expect(await query.update({ name: "x" }, { all: true })).toBe(await query.getCount());
    });
  });
});
