import { and, eq, sql } from "drizzle-orm";
import { TOManager } from "toman";
import { Invoice, InvoiceRowTO, INVOICES, TENANTS } from "../support/invoices";
import { checkedRace } from "../support/measure";
import type { Job } from "./job";

export const scopedFind: Job = ({ ds, byHand, drizzle, tables: { invoice } }) => {
  const toMan = new TOManager(ds, { scopes: ["from Invoice i where i.tenantId = :tenantId"] });
  const driver = byHand.select("select id, note, version from invoice where id = ? and tenant_id = ?", ([row]) => ({
    id: row![0],
    note: row![1],
    version: row![2],
  }));
  const prepared = drizzle
    .select({ id: invoice.id, note: invoice.note, version: invoice.version })
    .from(invoice)
    .where(and(eq(invoice.id, sql.placeholder("id")), eq(invoice.tenantId, sql.placeholder("tenantId"))))
    .prepare("scoped");
  const asTenant = (find: (id: number, tenantId: number) => unknown) => (i: number) => {
    const id = 1 + (i % INVOICES);
    return find(id, id % TENANTS);
  };
  return checkedRace({
    driver: asTenant(driver),
    toman: asTenant((id, tenantId) => toMan.scoped({ tenantId }).findTO(InvoiceRowTO, id)),
    Drizzle: asTenant(
      prepared.get
        ? (id, tenantId) => prepared.get({ id, tenantId })
        : async (id, tenantId) => (await prepared.execute({ id, tenantId }))[0],
    ),
    entities: asTenant(async (id, tenantId) => {
      const { note, version } = await ds.manager.findOneByOrFail(Invoice, { id, tenantId });
      return { id, note, version };
    }),
  });
};
