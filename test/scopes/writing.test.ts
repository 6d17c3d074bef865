import { Prop, Ref, TOManager, TONotFoundError } from "toman";
import { beforeEach, describe, expect, test } from "vitest";
import { declareTO, describeEachDatabase, errorOf } from "../support";
import {
  CustomerTO,
  dump,
  editable,
  InvoiceTO,
  LEAVES,
  LineTO,
  make,
  managerOf,
  refusalIn,
  select,
  tenantModel,
} from "./model";

describeEachDatabase("writing under scopes", tenantModel, (db) => {
  beforeEach(db.reset);
  const mine = () => managerOf(db).scoped({ tenantId: 1 });
  const stored = async (entity: string, path: string, id: number) =>
    (await select(db.toMan, `select e.${path} from ${entity} e where e.id = ${id}`))[0];
  const refusal = (work: () => unknown) => refusalIn(db, work);

  describe.each([false, true])("listeners: %s", (listeners) => {
    const Invoice = editable("Invoice", ["name", "tenantId", "customer.id"], { listeners });
    const Customer = editable("Customer", ["name", "tenantId", "referrer.id"], { listeners });
    const Line = editable("Line", ["name", "invoice.id"], { listeners });

    test("a row out of scope is not found", async () => {
      const before = await dump(db);
      for (const cls of [Invoice, Customer, Line]) {
        const [own, other] = [make(cls, { id: 1, name: "x" }), make(cls, { id: 21, name: "x" })];
        await errorOf(TONotFoundError, () => mine().updateTO(other));
        await errorOf(TONotFoundError, () => mine().updateTO(make(cls, { id: 21 })));
        await errorOf(TONotFoundError, () => mine().deleteTO(other));
        await errorOf(TONotFoundError, () => mine().updateTOs([own, other]));
      }
      await errorOf(TONotFoundError, () => mine().updateTO(make(Invoice, { id: 21, tenantId: 1 }), { tenantId: 2 }));
      expect(await dump(db)).toEqual(before);
    });

    test("an insert takes the tenant, and refuses another", async () => {
      const to = make(Invoice, { id: 5, name: "new", customerId: 1 });
      await mine().insertTO(to);
      expect([to.tenantId, await stored("Invoice", "tenantId", 5)]).toEqual([1, 1]);
      await mine().insertTO(make(Invoice, { id: 6, name: "new", tenantId: 1 }));
      expect(await refusal(() => mine().insertTO(make(Invoice, { id: 7, name: "x", tenantId: 2 })))).toEqual([
        `tenantId: ${LEAVES}`,
      ]);
    });

    test("an update cannot leave the scope", async () => {
      const [stays, leaves] = [make(Invoice, { id: 1, tenantId: 1 }), make(Invoice, { id: 3, tenantId: 2 })];
      expect(await refusal(() => mine().updateTO(leaves))).toEqual([`tenantId: ${LEAVES}`]);
      expect(await refusal(() => mine().updateTOs([stays, leaves]))).toEqual([`[1].tenantId: ${LEAVES}`]);
    });

    test.each([21, 99])("the key %i gets the answer for a row that is not there", async (key) => {
      for (const [cls, field, target] of [
        [Invoice, "customerId", "Customer"],
        [Customer, "referrerId", "Customer"],
        [Line, "invoiceId", "Invoice"],
      ] as const) {
        const issue = `${field}: no ${target} has this key`;
        const to = (id: number, value = key) => make(cls, { id, name: "x", [field]: value });
        expect(await refusal(() => mine().updateTO(to(1)))).toEqual([issue]);
        expect(await refusal(() => mine().insertTO(to(5)))).toEqual([issue]);
        expect(await refusal(() => mine().updateTOs([to(cls === Invoice ? 3 : 2, 1), to(1)]))).toEqual([
          `[1].${issue}`,
        ]);
      }
    });

    test("a right guess at a hidden key is refused like a wrong one", async () => {
      expect(await refusal(() => mine().updateTO(make(Invoice, { id: 3, customerId: 21 })))).toHaveLength(1);
    });

    test("writing back keeps a hidden key, and does not show it", async () => {
      const to = (await mine().findTO(Invoice, 3))!;
      to.name = "renamed";
      await mine().updateTO(to);
      expect(to.customerId).toBeNull();
      await mine().updateTO(mine().fromJSON(Invoice, JSON.parse(JSON.stringify(to))));
      await mine().updateTOs(await mine().createQuery(Invoice).getResults());
      await mine().updateTOs(await mine().createQuery(Customer).getResults());
      expect([await stored("Invoice", "customer.id", 3), await stored("Customer", "referrer.id", 2)]).toEqual([21, 21]);
      await mine().updateTOs([make(Invoice, { id: 3, customerId: 2 }), make(Invoice, { id: 1, customerId: null })]);
      expect([await stored("Invoice", "customer.id", 3), await stored("Invoice", "customer.id", 1)]).toEqual([2, null]);
    });

    test("a new row may point at itself", async () => {
      await mine().insertTO(make(Customer, { id: 5, name: "Eve", referrerId: 5 }));
      expect(await stored("Customer", "referrer.id", 5)).toBe(5);
    });

    test.each([
      "from Line l where l.invoice.tenantId = :tenantId",
      "from Line l join l.invoice i where i.tenantId = :tenantId",
      "from Line l where exists (select i from Invoice i where i = l.invoice and i.tenantId = :tenantId)",
      "from Line l where 1 member of l.invoice.labels or l.invoice.id in (2, 3)",
      "from Line l where l.invoice.id in :ids",
    ])("%s alone keeps a row in", async (scope) => {
      const toMan = new TOManager(db.ds, { scopes: [scope] }).scoped({ tenantId: 1, ids: [1, 2, 3] });
      const to = (id: number, invoiceId: number) => make(Line, { id, name: "x", invoiceId });
      expect(await refusal(() => toMan.updateTO(to(1, 21)))).toEqual([`invoiceId: ${LEAVES}`]);
      expect(await refusal(() => toMan.insertTO(to(5, 21)))).toEqual([`invoiceId: ${LEAVES}`]);
      expect(await refusal(() => toMan.updateTOs([to(2, 1), to(1, 21)]))).toEqual([`[1].invoiceId: ${LEAVES}`]);
      await toMan.insertTO(to(5, 1));
      await toMan.updateTOs([to(1, 3), to(5, 3)]);
      await toMan.deleteTO(to(1, 3));
      expect(await select(db.toMan, "select l.id from Line l where l.invoice.id = 3")).toEqual([5]);
    });
  });

  test("a required key to a hidden row goes through fromJSON and stays", async () => {
    const toMan = new TOManager(db.ds, { scopes: ["from Invoice i where i.tenantId = 1"] });
    const body = { ...(await toMan.findTO(LineTO, 21)), name: "lead" };
    expect(body).toEqual({ id: 21, name: "lead", invoiceId: null });
    await toMan.updateTO(toMan.fromJSON(LineTO, body));
    expect(await stored("Line", "invoice.id", 21)).toBe(21);
  });

  test("a key that a ref holds is checked and kept", async () => {
    const cls = declareTO(
      { id: "i.id = :id", read: "from Invoice i", write: "update Invoice i set i.customer = :customer" },
      { id: Prop(), customer: Ref(() => CustomerTO, { path: "i.customer" }) },
    );
    await mine().updateTO((await mine().findTO(cls, 3))!);
    expect(await stored("Invoice", "customer.id", 3)).toBe(21);
    expect(await refusal(() => mine().updateTO(mine().fromJSON(cls, { id: 1, customer: { id: 21 } })))).toEqual([
      "customer: no Customer has this key",
    ]);
  });

  test("computed values are checked, and their subqueries are scoped", async () => {
    const run = (set: string) => {
      const cls = declareTO(
        { id: "i.id = :id", read: "from Invoice i", write: `update Invoice i set ${set}` },
        { id: Prop() },
      );
      return mine().updateTO(make(cls, { id: 1 }));
    };
    for (const set of [
      "i.tenantId = i.tenantId + 1",
      "i.customer.id = i.id + 20",
      "i.customer.id = (select max(l.id) + 20 from Label l)",
      "i.customer.tenantId = 2",
      "i.customer.referrer.id = 21",
    ])
      expect(await refusal(() => run(set)), set).toHaveLength(1);
    await run("i.name = (select max(l.name) from Label l)");
    expect(await stored("Invoice", "name", 1)).toBe("due");
  });

  test("a write through a path does not reach a hidden row", async () => {
    const write = "update Invoice i set i.customer.name = :name";
    const cls = declareTO(
      { id: "i.id = :id", read: "from Invoice i", write },
      { id: Prop(), name: Prop("customer.name") },
    );
    await errorOf(TONotFoundError, () => mine().updateTO(make(cls, { id: 3, name: "x" })));
    expect(await stored("Customer", "name", 21)).toBe("Zoe");
  });

  test("a write that stays in its row is one statement", async () => {
    const Renamed = editable("Invoice", ["name"]);
    for (const work of [
      () => mine().updateTO(make(Renamed, { id: 1, name: "x" })),
      () => mine().updateTO(make(InvoiceTO, { id: 1, name: "x", tenantId: 1, customerId: 2 })),
    ])
      expect(await db.statementsOf(work)).toHaveLength(1);
    // With no RETURNING, the new row is read by a second statement.
    const inserting = await db.statementsOf(() => mine().insertTO(make(Renamed, { id: 5, name: "x" })));
    expect(inserting).toHaveLength(db.isOracleMySql ? 2 : 1);
    expect(await db.statementsOf(() => mine().deleteTO(make(Renamed, { id: 5 })))).toHaveLength(1);
  });
});
