import { TONotFoundError } from "toman";
import { afterEach, beforeEach, describe, expect, test } from "vitest";
import { describeEachDatabase, errorOf } from "../support";
import { dump, editable, Invoice, issuesOf, Line, make, managerOf, select, tenantModel } from "./model";

describeEachDatabase("what subscribers change under scopes", tenantModel, (db) => {
  beforeEach(db.reset);
  afterEach(() => void db.ds.subscribers.splice(0));
  const mine = () => managerOf(db).scoped({ tenantId: 1 });
  function alter(entity: new () => object, values: object) {
    const hear = (event: { entity?: object }) => void Object.assign(event.entity!, values);
    db.ds.subscribers.push({ listenTo: () => entity, beforeInsert: hear, beforeUpdate: hear });
  }

  describe.each([false, true])("listeners: %s", (listeners) => {
    const named = ({ name }: new () => object) =>
      editable(name, name === "Line" ? ["name", "invoice.id"] : ["name"], { listeners });

    test.each<[new () => object, object, string]>([
      [Invoice, { tenantId: 2 }, "the row would be out of scope"],
      [Invoice, { customer: { id: 21 } }, "no Customer has this key"],
      [Invoice, { customer: { id: 99 } }, "no Customer has this key"],
      [Line, { invoice: { id: 21 } }, "no Invoice has this key"],
    ])("a change out of scope is refused: %#", async (entity, values, message) => {
      alter(entity, values);
      const before = await dump(db);
      const to = (id: number) => make(named(entity), { id, name: "x", invoiceId: 1 });
      expect(await issuesOf(() => mine().updateTO(to(1)))).toEqual([expect.stringContaining(message)]);
      expect(await issuesOf(() => mine().insertTO(to(5)))).toEqual([expect.stringContaining(message)]);
      expect(await dump(db)).toEqual(before);
    });

    test("a change within the scope is stored", async () => {
      alter(Invoice, { tenantId: 1, customer: { id: 2 } });
      await mine().updateTO(make(named(Invoice), { id: 3, name: "x" }));
      await mine().insertTO(make(named(Invoice), { id: 5, name: "x" }));
      expect(await select(mine(), "select i.id from Invoice i where i.customer.id = 2 order by i.id")).toEqual([3, 5]);
    });

    test("a hidden key stays beside a subscriber's change", async () => {
      alter(Invoice, { name: "stamped" });
      const cls = editable("Invoice", ["name", "customer.id"], { listeners });
      await mine().updateTO(make(cls, { id: 3, name: "x", customerId: null }));
      expect(await select(db.toMan, "select i.name, i.customer.id from Invoice i where i.id = 3", 2)).toEqual([
        ["stamped", 21],
      ]);
    });

    test("a row that a subscriber deletes is not found", async () => {
      alter(Line, { invoice: { id: 3 } });
      db.ds.subscribers.push({ listenTo: () => Line, beforeUpdate: ({ manager }) => manager.delete(Line, 1) });
      await errorOf(TONotFoundError, () => mine().updateTO(make(named(Line), { id: 1, name: "x" })));
    });

    test("a new primary key does not hide a new tenant", async () => {
      alter(Invoice, { id: 1, tenantId: 2 });
      const before = await dump(db);
      await issuesOf(() => mine().updateTO(make(named(Invoice), { id: 3, name: "x" })));
      expect(await dump(db)).toEqual(before);
    });
  });
});
