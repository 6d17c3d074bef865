import { Index, Prop, Ref, TOError, TONotFoundError, TOManager } from "toman";
import { expect, test } from "vitest";
import { collect, declareTO, describeEachDatabase, errorOf } from "../support";
import { InvoiceTO, LineTO, managerOf, select, tenantModel } from "./model";

const idsOf = (tos: any[]) => tos.map((to) => to?.id ?? null);

describeEachDatabase("reading under scopes", tenantModel, (db) => {
  const mine = () => managerOf(db).scoped({ tenantId: 1 });
  const invoices = () => mine().createQuery(InvoiceTO, "order by e.id");

  // prettier-ignore
  test.each<[string, unknown[]]>([
    ["select i.id from Invoice i order by i.id", [1, 3]],
    ["select i.id from Invoice i where i.id = 21 or true order by i.id", [1, 3]],
    ["select i.customer.name from Invoice i order by i.id", ["Ann", null]],
    ["select i.customer.id from Invoice i order by i.id", [1, null]],
    ["select i.id from Invoice i where i.customer is null", [3]],
    ["select i.id from Invoice i where i.customer = 21", []],
    ["select c.referrer.name from Customer c", [null, null]],
    ["select i.id from Customer c join c.invoices i", [1]],
    ["select l.id from Invoice i left join i.labels l order by i.id", [1, null]],
    ["select i.id from Customer c left join Invoice i on i.id = 21", [null, null]],
    ["select i.id from Customer c left join c.invoices i on i.customer.referrer is null order by c.id", [1, null]],
    ["select count(*) from Customer c, Label l", [2]],
    ["select (select max(i.id) from Invoice i) from Label l", [3]],
    ["select c.id from Customer c where exists (select i from Invoice i where i.id = 21)", []],
    ["select size(i.labels) from Invoice i order by i.id", [1, 0]],
    ["select size(c.invoices) from Customer c order by c.id", [1, 0]],
    ["select i.id from Invoice i where i.labels is empty", [3]],
    ["select i.id from Invoice i where 21 member of i.labels", []],
    ["select c.id from Customer c where 22 member of c.invoices", []],
    ["select count(i.customer) from Invoice i", [1]],
    ["select count(*) from Invoice i group by i.customer", [1, 1]],
    ["select l.id from Line l order by l.id", [1, 2]],
    ["select d.name from Directory d order by d.name", ["Ann", "Bob"]],
  ])("%s", async (read, expected) => {
    expect(await select(mine(), read)).toEqual(expected);
  });

  test("a link table is no way around the scopes of its ends", async () => {
    await errorOf(TOError, () => select(mine(), "select count(*) from invoice_labels_label x"));
  });

  test.each([
    ["from Line l join l.invoice i where i.tenantId = 2", [21]],
    ["from Line l join l.invoice i on i.tenantId = 2", [21]],
    ["from Line l, Invoice i where l.invoice = i and i.tenantId = 2", [21]],
    ["from Line l join l.invoice.labels x where x.id > 0", [1, 21]],
    ["from Line l where l.invoice.id in (select i.id from Invoice i where i.tenantId = :tenantId)", [1, 2]],
    ["from Line l where :labelId member of l.invoice.labels", [1, 21]],
    ["from Line l where size(l.invoice.labels) = 2", [1]],
    ["from Line l where l.id in :ids", [2, 21]],
    ["from Line l where l.id in :none", []],
    ["from Line l where l.id = 1 or l.invoice.customer.name = 'Zoe'", [1, 21]],
    ["from Line where invoice.tenantId = :tenantId and name <> 'nails'", [2]],
  ])("the scope %s sees every row", async (scope, expected) => {
    const scopes = [scope, "from Invoice i where i.id < 0", "from Label l where l.id < 0"];
    const toMan = new TOManager(db.ds, { scopes }).scoped({ tenantId: 1, labelId: 21, ids: [2, 21], none: [] });
    expect(await select(toMan, "select l.id from Line l order by l.id")).toEqual(expected);
    expect(idsOf(await toMan.findTOs(LineTO, [1, 2, 21])).filter(Boolean)).toEqual(expected);
  });

  test("several scopes on one entity all hold", async () => {
    const scopes = ["from Invoice i where i.id = 1 or i.id = 21", "from Invoice i where i.id = 3 or i.id = 21"];
    expect(await select(new TOManager(db.ds, { scopes }), "select i.id from Invoice i")).toEqual([21]);
  });

  test("a find, with or without a lock", async () => {
    expect(await mine().findTO(InvoiceTO, 21)).toBeNull();
    await errorOf(TONotFoundError, () => mine().findTOOrFail(InvoiceTO, 21));
    expect(idsOf(await mine().findTOs(InvoiceTO, [21, 1]))).toEqual([null, 1]);
    for (const lock of ["pessimistic_read", "pessimistic_write"] as const)
      for (const cls of [InvoiceTO, LineTO]) {
        const found = await mine().transaction(async (tx) => [
          await tx.findTO(cls, 1, undefined, { lock }),
          await tx.findTO(cls, 21, undefined, { lock }),
        ]);
        expect(idsOf(found)).toEqual([1, null]);
      }
  });

  test("refs of each kind, in a find, a list and a stream", async () => {
    const named = (entity: string) =>
      declareTO({ id: "x.id = :id", read: `select x.id from ${entity} x order by x.id` }, ["id"]);
    const [CustomerId, LabelId, InvoiceId] = [named("Customer"), named("Label"), named("Invoice")];
    const cls = declareTO(
      { id: "i.id = :id", read: "select i.id + 20 from Invoice i order by i.id" },
      {
        customer: Ref(() => CustomerId, { path: "i.customer" }),
        labels: Ref(() => LabelId, { path: "i.labels" }),
        siblings: Ref(() => InvoiceId, { path: "i.customer.invoices" }),
        keyed: [Index(0), Ref(() => InvoiceId)],
      },
    );
    const expected = [
      { customer: { id: 1 }, labels: [{ id: 1 }], siblings: [{ id: 1 }], keyed: null },
      { customer: null, labels: [], siblings: [], keyed: null },
    ];
    expect(await mine().createQuery(cls).getResults()).toEqual(expected);
    expect(await mine().findTO(cls, 3)).toEqual(expected[1]);
    const streamed = await collect(mine().createQuery(cls).stream());
    expect(streamed).toEqual(expected);
  });

  test("counts, pages, filters and withDeleted", async () => {
    expect(await invoices().getCount()).toBe(2);
    expect(idsOf(await invoices().withDeleted().getResults())).toEqual([1, 2, 3]);
    expect(await invoices().filter({ customerId: 21 }).getResults()).toEqual([]);
    expect(await invoices().where("e.id = 21").getSingleResult()).toBeNull();
    const first = await invoices().getPage({ size: 1 });
    const second = await invoices().getPage({ size: 5, after: first.next! });
    expect(idsOf([...first.items, ...second.items])).toEqual([1, 3]);
    const theirs = managerOf(db).scoped({ tenantId: 2 }).createQuery(InvoiceTO, "order by e.id");
    expect(idsOf((await theirs.getPage({ size: 5, after: first.next! })).items)).toEqual([21, 22]);
  });

  test("toSQL and toQueryBuilder", async () => {
    const { sql, parameters } = invoices().toSQL();
    expect(await db.ds.query(sql, parameters)).toHaveLength(2);
    expect(await invoices().toQueryBuilder().getRawMany()).toHaveLength(2);
  });

  test("a builder's where and orWhere do not lift a scope", async () => {
    for (const cls of [InvoiceTO, LineTO]) {
      const builder = () => mine().createQuery(cls).withDeleted().where("e.id = 1").toQueryBuilder();
      const count = await mine().createQuery(cls).withDeleted().getCount();
      expect(await builder().where("1 = 1").getRawMany()).toHaveLength(count);
      expect(await builder().orWhere("1 = 1").clone().getRawMany()).toHaveLength(count);
    }
  });

  test("a fragment's parameter of the same name is another parameter", async () => {
    const read = "select i.id from Invoice i where i.tenantId <> :tenantId order by i.id";
    expect(await select(mine(), read, 1, { tenantId: 2 })).toEqual([1, 3]);
    expect((await errorOf(TOError, () => select(mine(), read))).message).not.toContain("scope");
    const cls = declareTO({ id: "i.id = :tenantId", read: "from Invoice i" }, { id: Prop() });
    expect(idsOf(await mine().findTOs(cls, [3, 21]))).toEqual([3, null]);
  });
});
