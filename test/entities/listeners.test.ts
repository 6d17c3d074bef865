import { Expr, Prop, Ref, TOConflictError, TOValueError } from "toman";
import type { DataSource, EntitySubscriberInterface } from "typeorm";
import { beforeEach, expect, it, vi } from "vitest";
import { collect, declareTO, describeEachDatabase, errorOf } from "../support";
import { Account, Desk, encryption, listenedEntities, Note, Profile, Team } from "./listened-model";

const props = (...names: string[]) => Object.fromEntries(names.map((name) => [name, Prop()]));
const listened = (entity: string, set: string, fields: Record<string, any>): new () => any =>
  declareTO(
    { id: "a.id = :id", read: `from ${entity} a`, write: `update ${entity} a set ${set}`, listeners: true },
    { id: Prop(), ...fields },
  );
const assigning = (...names: string[]) => names.map((name) => `a.${name} = :${name}`).join(", ");
const make = (Cls: new () => any, values: object) => Object.assign(new Cls(), values);

const AccountTO = listened(
  "Account",
  `${assigning("name", "secret", "tags")}, a.contact.email = :email, a.team.id = :teamId`,
  {
    ...props("name", "secret", "tags", "role", "visits", "version", "greeting", "teamId"),
    email: Prop("contact.email"),
  },
);
const HiddenTO = listened("Account", assigning("name", "password", "strikes"), props("name", "password", "strikes"));
const NoteTO = listened("Note", "a.text = :text", {
  ...props("text"),
  account: Ref(() => AccountTO, { path: "a.account" }),
});

async function seed(ds: DataSource) {
  ds.subscribers.splice(0, Infinity, encryption);
  await ds.manager.insert(Team, [
    { id: 1, name: "Red" },
    { id: 2, name: "Blue" },
  ]);
  await ds.manager.save(
    make(Account, { name: "Ann", secret: "pin", password: "pw", strikes: 2, profile: new Profile(), team: { id: 1 } }),
  );
  await ds.createQueryBuilder().relation(Account, "formerTeam").of("acc_Ann").set(2);
  await ds.manager.insert(Note, { text: "Hi", account: { id: "acc_Ann" } });
  await ds.query("update account set version = 1");
}

// With a pool of one, a listener's query hangs unless it is given the write's connection.
describeEachDatabase("listeners: true", { entities: listenedEntities, seed, options: { poolSize: 1 } }, (db) => {
  beforeEach(db.reset);
  const ann = () => db.toMan.findTOOrFail(AccountTO, "acc_Ann");
  // save() would store what the initialisers put in place of all that was not loaded.
  const loadAnn = async (): Promise<Account> =>
    Object.assign(await db.ds.manager.findOneByOrFail(Account, { id: "acc_Ann" }), {
      wallet: undefined,
      badge: undefined,
      strikes: undefined,
    });
  const tables = async () => ({
    account: await db.ds.query("select * from account order by id"),
    team: await db.ds.query("select * from team order by id"),
    profile: await db.ds.query("select * from profile order by id"),
    wallet: await db.ds.query("select * from wallet order by id"),
    note: (await db.ds.query("select * from note order by id")).map((row: Note) => ({ ...row, gone: !!row.gone })),
  });

  /** Both ways of writing leave the same tables, and a subscriber hears the same of the entity. */
  async function expectSame(
    target: new () => object,
    byToman: () => Promise<unknown>,
    byTypeorm: () => Promise<unknown>,
  ) {
    const outcomeOf = async (work: () => Promise<unknown>) => {
      const heard: unknown[] = [];
      const brief = (it: any) => it && [it.name, it.text, it.secret, it.role, it.greeting, it.tags?.join()];
      const subscriber: any = { listenTo: () => target };
      for (const event of ["Insert", "Update", "Remove", "SoftRemove"].flatMap((it) => [`before${it}`, `after${it}`]))
        subscriber[event] = ({ entity, databaseEntity, updatedColumns, updatedRelations }: any) => {
          const changed = event === "beforeUpdate" ? [...updatedColumns, ...updatedRelations] : [];
          heard.push([event, brief(entity), brief(databaseEntity), changed.map((it) => it.propertyPath).sort()]);
        };
      db.ds.subscribers.push(subscriber);
      await work();
      return { heard, ...(await tables()) };
    };
    const ours = await outcomeOf(byToman);
    await db.reset();
    expect(ours).toEqual(await outcomeOf(byTypeorm));
  }

  it("inserts as save() does, and shows the row on the TO", async () => {
    const values = { name: "Bob", secret: "key" };
    const bob = make(AccountTO, { ...values, role: "admin", email: "B@X.CZ", teamId: 2 });
    const entity = make(Account, { ...values, team: { id: 2 } });
    entity.contact.email = "B@X.CZ";
    await expectSame(
      Account,
      () => db.toMan.insertTO(bob),
      () => db.ds.manager.save(entity),
    );
    expect(bob).toMatchObject({ id: "acc_Bob", secret: "key", role: "member", visits: 7, email: "b@x.cz", version: 1 });
    expect(bob).toEqual({ ...(await db.toMan.findTOOrFail(AccountTO, "acc_Bob")), greeting: undefined });
  });

  it.each<[string, object, ((account: Account) => unknown)?]>([
    ["nothing", {}],
    ["a name", { name: "Eve" }],
    ["an encrypted column", { secret: "new" }],
    ["an encrypted column to null", { secret: null }],
    ["a transformed column", { tags: ["a", "b"] }],
    ["an embedded column", { email: "A@X.CZ" }, (it) => (it.contact.email = "A@X.CZ")],
    ["a relation", { teamId: 2 }, (it) => (it.team = make(Team, { id: 2 }))],
    ["a relation to null", { teamId: null }, (it) => (it.team = null)],
    ["with a listener that reads an eager relation", { name: "Eager" }],
    ["with a listener that reads a lazy relation", { name: "Lazy" }],
    ["with a listener that changes a cascaded entity", { name: "Titled" }],
  ])("updates %s as save() does", async (_, values, change = (it) => Object.assign(it, values)) => {
    const to = Object.assign(await ann(), values);
    let read: object | undefined;
    await expectSame(
      Account,
      async () => {
        await db.toMan.updateTO(to);
        read = await ann();
      },
      async () => {
        const account = await loadAnn();
        change(account);
        // A listener's lazy load would wait for save()'s connection.
        if (account.name === "Lazy") await account.formerTeam;
        await db.ds.manager.save(account);
      },
    );
    expect(to).toMatchObject({ ...read });
  });

  it("removes and soft-removes as TypeORM does", async () => {
    await expectSame(
      Note,
      () => db.toMan.deleteTO(make(NoteTO, { id: 1 })),
      async () => db.ds.manager.softRemove(await db.ds.manager.findOneByOrFail(Note, { id: 1 })),
    );
    await db.reset();
    await expectSame(
      Account,
      async () => db.toMan.deleteTO(await ann()),
      async () => db.ds.manager.remove(await loadAnn()),
    );
  });

  it("computes an assignment before the listeners hear it", async () => {
    const VisitTO = listened("Account", "a.visits = a.visits + 3, a.name = upper(a.name)", props("visits", "name"));
    const to = make(VisitTO, { id: "acc_Ann" });
    await expectSame(
      Account,
      () => db.toMan.updateTO(to),
      async () => db.ds.manager.save(Object.assign(await loadAnn(), { visits: 10, name: "ANN" })),
    );
    expect(to).toMatchObject({ visits: 10, name: "ANN" });
  });

  it("writes a joined row through its own entity", async () => {
    const fields = { teamName: Prop("team.name"), teamSlug: Prop("team.slug") };
    const to = make(listened("Account", "a.team.name = :teamName", fields), { id: "acc_Ann", teamName: "Green" });
    await expectSame(
      Team,
      () => db.toMan.updateTO(to),
      async () => db.ds.manager.save(make(Team, { id: 1, name: "Green" })),
    );
    expect(to.teamSlug).toBe("green");
  });

  it("runs the load listeners once for each way of reading", async () => {
    const query = () => db.toMan.createQuery(AccountTO);
    const streamed = await collect(query().stream());
    const reads = [
      await ann(),
      ...(await query().getResults()),
      ...(await query().getPage({ size: 5 })).items,
      ...streamed,
      (await db.toMan.findTOOrFail(NoteTO, 1)).account,
    ];
    expect(reads.map((to) => [to.secret, to.greeting])).toEqual(Array(5).fill(["pin", "Hello, Ann"]));
    const StoredTO = listened("Account", "a.name = a.name", { stored: Expr("a.secret") });
    expect((await db.toMan.findTOOrFail(StoredTO, "acc_Ann")).stored).toBe("<pin>");
  });

  it("hashes a hidden password on insert and on update", async () => {
    await expectSame(
      Account,
      async () => {
        await db.toMan.insertTO(make(HiddenTO, { name: "Bob", password: "one" }));
        await db.toMan.updateTO(make(HiddenTO, { id: "acc_Ann", password: "two" }));
      },
      async () => {
        await db.ds.manager.save(make(Account, { name: "Bob", password: "one" }));
        await db.ds.manager.save(Object.assign(await loadAnn(), { password: "two" }));
      },
    );
    expect((await tables()).account.map(({ password }: Account) => password)).toEqual(["#two", "#one"]);
  });

  it("writes a hidden column's value that equals its initialiser's", async () => {
    await db.toMan.updateTO(make(HiddenTO, { id: "acc_Ann", strikes: 0 }));
    expect((await tables()).account[0].strikes).toBe(0);
  });

  it("does not take a relation's initialiser for what is stored", async () => {
    await db.ds.manager.insert(Desk, { id: 1, name: "a", team: { id: 1 }, guest: { id: 2 } });
    const DeskTO = listened("Desk", assigning("name", "teamId"), {
      ...props("name", "teamId"),
      guest: Expr("a.guest.id"),
    });
    await db.toMan.updateTO(make(DeskTO, { id: 1, name: "b" }));
    expect(await db.toMan.findTO(DeskTO, 1)).toEqual({ id: 1, name: "b", teamId: 1, guest: 2 });
    await db.toMan.updateTO(make(DeskTO, { id: 1, teamId: null }));
    expect(await db.ds.query("select * from desk")).toEqual([{ id: 1, name: "b", teamId: null, guestId: 2 }]);
  });

  it("refuses a stale version before any listener runs", async () => {
    const [first, second] = [await ann(), await ann()];
    await db.toMan.updateTO(Object.assign(first, { name: "Eve" }));
    const beforeUpdate = vi.fn();
    db.ds.subscribers.push({ beforeUpdate });
    await errorOf(TOConflictError, () => db.toMan.updateTO(Object.assign(second, { name: "Ida" })));
    await errorOf(TOConflictError, () => db.toMan.deleteTO(second));
    expect([first.version, beforeUpdate.mock.calls]).toEqual([2, []]);
  });

  it.each(["beforeUpdate", "afterUpdate", "afterInsert"])(
    "undoes the rows and the TOs when %s throws",
    async (event) => {
      const [before, to, bob] = [await tables(), await ann(), make(AccountTO, { name: "Bob" })];
      const copies = [{ ...Object.assign(to, { name: "Eve", email: "E@X.CZ" }) }, { ...bob }];
      db.ds.subscribers.push({ listenTo: () => Account, [event]: () => Promise.reject(new RangeError("No")) });
      const [first, second] =
        event === "afterInsert" ? (["updateTO", "insertTO"] as const) : (["insertTO", "updateTO"] as const);
      await errorOf(RangeError, () =>
        db.toMan.transaction(async (tx) => {
          for (const method of [first, second]) await tx[method](method === "insertTO" ? bob : to);
        }),
      );
      expect([await tables(), to, bob]).toEqual([before, ...copies]);
    },
  );

  it("lets a listener call toman", async () => {
    const TeamTO = listened("Team", assigning("name"), props("name"));
    const rename = async ({ entity }: any) => {
      const team = await db.toMan.findTOOrFail(TeamTO, 2);
      await db.toMan.updateTO(Object.assign(team, { name: `${team.name}+${entity.name}` }));
    };
    const afterLoad = async (entity: Account) => void (entity.greeting = (await db.toMan.findTO(TeamTO, 1)).name);
    const subscriber: EntitySubscriberInterface = {
      listenTo: () => Account,
      afterUpdate: rename,
      beforeInsert: rename,
      afterLoad,
    };
    db.ds.subscribers.push(subscriber);
    const to = await ann();
    expect(to.greeting).toBe("Red");
    await db.toMan.updateTOs([Object.assign(to, { name: "Eve" })]);
    await db.toMan.insertTO(make(AccountTO, { name: "Bob" }));
    expect((await tables()).team[1]).toEqual({ id: 2, name: "Blue+Eve+Bob", slug: "blue+eve+bob" });
  });

  it("names the column to which a listener gives a value that does not fit", async () => {
    db.ds.subscribers.push({ beforeUpdate: ({ entity }) => void (entity!.visits = "many") });
    const error = await errorOf(TOValueError, async () =>
      db.toMan.updateTO(Object.assign(await ann(), { name: "Eve" })),
    );
    expect(error.issues).toMatchObject([{ path: "visits" }]);
  });

  it("is asked for once, at the first write of a class that does not say", async () => {
    const fragments = { id: "t.id = :id", read: "from Team t", write: "update Team t set t.name = :name" };
    const Unsaid = declareTO(fragments, props("id", "name"), "UnsaidTO");
    const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
    try {
      await db.toMan.findTO(Unsaid, 1);
      for (const listeners of [false, true])
        await db.toMan.updateTO(
          make(declareTO({ ...fragments, listeners }, props("id", "name")), { id: 2, name: "B" }),
        );
      expect(warn.mock.calls).toEqual([]);
      for (const name of ["A", "B"]) await db.toMan.updateTO(make(Unsaid, { id: 1, name }));
      expect(warn.mock.calls).toEqual([
        [expect.stringMatching(/^UnsaidTO: .*Team\.makeSlug/), { code: "TOMAN_LISTENERS" }],
      ]);
    } finally {
      warn.mockRestore();
    }
  });
});
