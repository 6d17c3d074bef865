import { AsyncLocalStorage } from "node:async_hooks";
import { Prop, Ref, TODefinitionError, TOError, TOManager } from "toman";
import type { EntityManager } from "typeorm";
import { beforeEach, expect, test } from "vitest";
import { preparedCount } from "../fast-path/prepared-count";
import { declareTO, describeEachDatabase, errorOf, underlined } from "../support";
import { CustomerTO, dump, InvoiceTO, LineTO, make, managerOf, select, tenantModel } from "./model";

const NestedTO = declareTO(
  { id: "i.id = :id", read: "from Invoice i" },
  { id: Prop(), customer: Ref(() => CustomerTO, { path: "i.customer" }) },
);

const CALLS: ((toMan: TOManager) => unknown)[] = [
  (toMan) => toMan.findTO(NestedTO, 1),
  (toMan) => toMan.findTOOrFail(NestedTO, 1),
  (toMan) => toMan.findTOs(NestedTO, [1, 3]),
  (toMan) => toMan.createQuery(NestedTO).getResults(),
  (toMan) => toMan.createQuery(NestedTO, "i.id = 1").getSingleResult(),
  (toMan) => toMan.createQuery(NestedTO).getCount(),
  (toMan) => toMan.createQuery(NestedTO).getPage({ size: 1 }),
  async (toMan) => {
    for await (const to of toMan.createQuery(NestedTO).stream()) expect(to.id).toBeLessThan(20);
  },
  (toMan) => toMan.createQuery(NestedTO).toSQL(),
  (toMan) => toMan.createQuery(NestedTO).toQueryBuilder(),
  (toMan) => toMan.insertTO(make(InvoiceTO, { id: 5, name: "x" })),
  (toMan) => toMan.insertTO(make(InvoiceTO, { id: 6, name: "x", tenantId: 1 })),
  (toMan) => toMan.insertTO(make(LineTO, { id: 5, name: "x", invoiceId: 1 })),
  (toMan) => toMan.updateTO(make(InvoiceTO, { id: 1, name: "x", tenantId: 1 }), { tenantId: 1 }),
  (toMan) => toMan.updateTOs([1, 3].map((id) => make(InvoiceTO, { id, name: "y" }))),
  (toMan) => toMan.updateTOs([1, 2].map((id) => make(LineTO, { id, invoiceId: 1 }))),
  (toMan) => toMan.deleteTO(make(LineTO, { id: 1 })),
  (toMan) => toMan.deleteTO(make(InvoiceTO, { id: 3 })),
];

const invoiceIds = (toMan: TOManager) => select(toMan, "select i.id from Invoice i order by i.id");

describeEachDatabase("a scope's values", tenantModel, (db) => {
  beforeEach(db.reset);

  test("scopeParams is asked once for each call", async () => {
    let asked = 0;
    const toMan = managerOf(db, { scopeParams: () => (asked++, { tenantId: 1 }) });
    for (const call of CALLS) {
      asked = 0;
      await call(toMan);
      expect(asked, String(call)).toBe(1);
    }
    await invoiceIds(toMan.scoped({ tenantId: 2 }));
    await invoiceIds(toMan.unscoped());
    expect(asked).toBe(1);
  });

  test("a kept query serves each caller of an async context", async () => {
    const context = new AsyncLocalStorage<object>();
    const query = managerOf(db, { scopeParams: () => context.getStore() }).createQuery(NestedTO, "order by i.id");
    const found = await Promise.all([1, 2, 3].map((tenantId) => context.run({ tenantId }, () => query.getResults())));
    expect(found.map((tos) => tos.map((to) => to.customer?.name))).toEqual([
      ["Ann", undefined],
      ["Zoe", undefined],
      [],
    ]);
  });

  test.each([
    undefined,
    {},
    { tenantId: undefined },
    { tenantId: null },
    { tenantId: "s3cret" },
    { tenantId: ["s3cret"] },
    { tenantId: 73737.5 },
  ])("%j is a plain TOError that shows no value", async (values) => {
    const before = await dump(db);
    for (const toMan of [
      values ? managerOf(db).scoped(values) : managerOf(db),
      managerOf(db, { scopeParams: () => values }),
    ])
      for (const call of CALLS) {
        const error = await errorOf(TOError, () => call(toMan));
        expect(error.constructor, String(call)).toBe(TOError);
        expect(error.message).toMatch(/scopes\[\d\]: Parameter :tenantId/);
        expect(error.message).not.toMatch(/s3cret|73737/);
      }
    expect(await dump(db)).toEqual(before);
  });

  test.each([[["s3cret"]], ["s3cret"], [null]])("the list %j is refused in the same way", async (ids) => {
    const toMan = new TOManager(db.ds, { scopes: ["from Invoice i where i.tenantId in :ids"] }).scoped({ ids });
    const error = await errorOf(TOError, () => invoiceIds(toMan));
    expect([error.constructor, error.message]).toEqual([TOError, expect.not.stringContaining("s3cret")]);
  });

  test("a value is needed only by the statements that use it", async () => {
    const toMan = new TOManager(db.ds, { scopes: ["from Label l where l.tenantId = :tenantId"] });
    expect(await invoiceIds(toMan)).toEqual([1, 3, 21, 22]);
  });

  test("scoped copies its values, and replaces earlier ones", async () => {
    const values = { tenantId: 1 };
    const mine = managerOf(db).scoped(values);
    values.tenantId = 2;
    expect(await invoiceIds(mine)).toEqual([1, 3]);
    expect(await invoiceIds(mine.unscoped().scoped(values))).toEqual([21, 22]);
    await errorOf(TOError, () => invoiceIds(mine.scoped({})));
  });

  test("a misuse says its fix", async () => {
    const messageOf = async (work: () => unknown) => (await errorOf(TOError, work)).message;
    expect(await messageOf(() => db.toMan.scoped({ tenantId: 1 }))).toContain("Pass { scopes: [...] }");
    expect(await messageOf(() => managerOf(db).scoped(1 as never))).toContain("an object of named values");
    expect(await messageOf(() => managerOf(db, { scopes: "from Label" as never }))).toContain("an array of strings");
    expect(await messageOf(() => new TOManager(db.ds, { scopeParams: () => ({}) }))).toContain(
      "needs the scopes option",
    );
    const promised = managerOf(db, { scopeParams: () => Promise.resolve({ tenantId: 1 }) });
    expect(await messageOf(() => invoiceIds(promised))).toMatch(/not a promise/i);
  });

  test("transactions keep the scope, and a refusal undoes only its own write", async () => {
    await managerOf(db)
      .scoped({ tenantId: 1 })
      .transaction(async (tx) => {
        await tx.insertTO(make(InvoiceTO, { id: 5, name: "x" }));
        await errorOf(TOError, () =>
          tx.updateTOs([make(InvoiceTO, { id: 1, name: "x" }), make(InvoiceTO, { id: 5, tenantId: 2 })]),
        );
        expect(await tx.transaction(invoiceIds)).toEqual([1, 3, 5]);
        expect(await invoiceIds(tx.unscoped())).toEqual([1, 3, 5, 21, 22]);
        expect(await invoiceIds(tx.scoped({ tenantId: 2 }))).toEqual([21, 22]);
        expect((await tx.findTO(InvoiceTO, 1))!.name).toBe("first");
      });
  });

  test("a scoped manager joins the transaction of the entityManager option", async () => {
    let current: EntityManager | undefined;
    const scopes = ["from Line l where l.invoice.tenantId = :tenantId"];
    const mine = new TOManager(db.ds, { scopes, entityManager: () => current }).scoped({ tenantId: 1 });
    const undone = db.ds.transaction(async (manager) => {
      current = manager;
      await mine.insertTO(make(LineTO, { id: 5, name: "x", invoiceId: 1 }));
      await errorOf(TOError, () => mine.insertTO(make(LineTO, { id: 6, name: "x", invoiceId: 21 })));
      expect(await select(mine.unscoped(), "select l.id from Line l order by l.id")).toEqual([1, 2, 5, 21]);
      throw new Error("undo");
    });
    await expect(undone).rejects.toThrow("undo");
    expect(await db.toMan.findTO(LineTO, 5)).toBeNull();
  });

  test("validate reports every faulty scope, and no call runs beside one", async () => {
    const scopes = [
      "from Invoce i where i.id = 1",
      "from Invoice i where i.tenant = :tenantId",
      "select i.name from Invoice i where i.id = 1",
      "from Invoice i where i.id = 1 order by i.id",
      "from Label",
      "from Invoice i where count(i) > 1",
    ];
    const toMan = new TOManager(db.ds, { scopes });
    const error = await errorOf(TODefinitionError, () => toMan.validate());
    expect(underlined(error)).toEqual(["Invoce", "tenant", "i.name", "i.id", "from Label", "count(i) > 1"]);
    await errorOf(TODefinitionError, () => toMan.findTO(CustomerTO, 1));
    managerOf(db).validate(NestedTO, InvoiceTO, LineTO);
  });
});

describeEachDatabase(
  "many tenants",
  (kind) => ({ ...tenantModel, options: kind === "sqlite" ? {} : { poolSize: 1 } }),
  (db) => {
    test("share one plan and one prepared statement", async () => {
      const serve = async (from: number, to: number) => {
        for (let tenantId = from; tenantId < to; tenantId++)
          await managerOf(db).scoped({ tenantId }).findTO(InvoiceTO, 1);
      };
      const prepared = async () => (db.kind === "sqlite" ? 0 : preparedCount(db.ds));
      await serve(1, 10);
      const before = await prepared();
      const statements = await db.statementsOf(() => serve(10, 110));
      expect(new Set(statements.map(({ sql }) => sql)).size).toBe(1);
      expect(await prepared()).toBe(before);
      expect(before > 0).toBe(db.kind !== "sqlite");
    });
  },
);
