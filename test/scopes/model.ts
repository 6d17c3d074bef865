import { Prop, TOManager, type TOManagerOptions, TOValueError } from "toman";
import {
  Column,
  type DataSource,
  DeleteDateColumn,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  ViewColumn,
  ViewEntity,
} from "typeorm";
import { expect } from "vitest";
import { type DatabaseSetup, declareTO, errorOf, type TestDatabase } from "../support";

@Entity()
export class Customer {
  @PrimaryColumn("integer") id!: number;
  @Column("integer") tenantId!: number;
  @Column("varchar", { length: 40 }) name!: string;
  @ManyToOne(() => Customer) referrer!: Customer | null;
  @OneToMany(() => Invoice, (invoice) => invoice.customer) invoices!: Invoice[];
}

@Entity()
export class Invoice {
  @PrimaryColumn("integer") id!: number;
  @Column("integer") tenantId!: number;
  @Column("varchar", { length: 40 }) name!: string;
  @ManyToOne(() => Customer, (customer) => customer.invoices) customer!: Customer | null;
  @OneToMany(() => Line, (line) => line.invoice) lines!: Line[];
  @ManyToMany(() => Label, (label) => label.invoices) @JoinTable() labels!: Label[];
  @DeleteDateColumn() deletedAt!: Date | null;
}

/** It has no tenant of its own. */
@Entity()
export class Line {
  @PrimaryColumn("integer") id!: number;
  @Column("varchar", { length: 40 }) name!: string;
  @ManyToOne(() => Invoice, (invoice) => invoice.lines, { nullable: false }) invoice!: Invoice;
}

@Entity()
export class Label {
  @PrimaryColumn("integer") id!: number;
  @Column("integer") tenantId!: number;
  @Column("varchar", { length: 40 }) name!: string;
  @ManyToMany(() => Invoice, (invoice) => invoice.labels) invoices!: Invoice[];
}

@ViewEntity({
  expression: (ds) => ds.createQueryBuilder(Customer, "c").select("c.tenantId", "tenantId").addSelect("c.name", "name"),
})
export class Directory {
  @ViewColumn() tenantId!: number;
  @ViewColumn() name!: string;
}

// Tenant 1 has the ids below 20. Customer 2 and invoice 3 point into tenant 2, and invoice 22 points back.
// prettier-ignore
const rows: [new () => object, { id: number; [column: string]: unknown }[]][] = [
  [Customer, [
    { id: 21, tenantId: 2, name: "Zoe" },
    { id: 1, tenantId: 1, name: "Ann" },
    { id: 2, tenantId: 1, name: "Bob", referrer: 21 },
  ]],
  [Invoice, [
    { id: 1, tenantId: 1, name: "first", customer: 1 },
    { id: 2, tenantId: 1, name: "binned", customer: 1, deletedAt: new Date("2024-06-01T12:00:00Z") },
    { id: 3, tenantId: 1, name: "astray", customer: 21 },
    { id: 21, tenantId: 2, name: "theirs", customer: 21 },
    { id: 22, tenantId: 2, name: "inward", customer: 1 },
    { id: 23, tenantId: 2, name: "their binned", deletedAt: new Date("2024-06-01T12:00:00Z") },
  ]],
  [Line, [{ id: 1, name: "nails", invoice: 1 }, { id: 2, name: "glue", invoice: 2 }, { id: 21, name: "gold", invoice: 21 }]],
  [Label, [{ id: 1, tenantId: 1, name: "due" }, { id: 21, tenantId: 2, name: "secret" }]],
];

export async function insert(ds: DataSource, entity: new () => object, values: object[]): Promise<void> {
  await ds.createQueryBuilder().insert().into(entity).values(values).updateEntity(false).callListeners(false).execute();
}

export const tenantModel: DatabaseSetup = {
  entities: [Customer, Invoice, Line, Label, Directory],
  async seed(ds) {
    for (const [entity, values] of rows) await insert(ds, entity, values);
    await ds.createQueryBuilder().relation(Invoice, "labels").of(1).add([1, 21]);
    await ds.createQueryBuilder().relation(Invoice, "labels").of([3, 21]).add(21);
  },
};

export const scopes = [
  "from Customer c where c.tenantId = :tenantId",
  "from Invoice i where i.tenantId = :tenantId",
  "from Line l where l.invoice.tenantId = :tenantId",
  "from Label where tenantId = :tenantId",
  "from Directory d where d.tenantId = :tenantId",
];

export const managerOf = (db: TestDatabase, options?: TOManagerOptions) => new TOManager(db.ds, { scopes, ...options });

/** A class that reads and writes `id` and the given paths. `customer.id` is the field `customerId`. */
export function editable(entity: string, paths: string[], options?: { listeners: boolean }) {
  const fieldOf = (path: string) => path.replace(".id", "Id");
  const write = `update ${entity} e set ${paths.map((path) => `e.${path} = :${fieldOf(path)}`).join(", ")}`;
  const fields = Object.fromEntries(["id", ...paths].map((path) => [fieldOf(path), Prop(path)]));
  return declareTO({ id: "e.id = :id", read: `from ${entity} e`, write, ...options }, fields, `${entity}TO`);
}

export const CustomerTO = editable("Customer", ["name", "tenantId", "referrer.id"]);
export const InvoiceTO = editable("Invoice", ["name", "tenantId", "customer.id"]);
export const LineTO = editable("Line", ["name", "invoice.id"]);

export const make = <T extends object>(cls: new () => T, values: object): T => Object.assign(new cls(), values);

export const issuesOf = async (work: () => unknown) =>
  (await errorOf(TOValueError, work)).issues.map(({ path, message }) => `${path}: ${message}`);

/** The rows of a select with up to three elements. */
export async function select(toMan: TOManager, read: string, width = 1, params?: object): Promise<unknown[]> {
  const cls = declareTO({ read }, ["a", "b", "c"].slice(0, width));
  return (await toMan.createQuery(cls, undefined, params).getResults()).map((to) =>
    width > 1 ? Object.values(to) : to.a,
  );
}

/** Every row of every table, as it is stored. */
export async function dump({ ds }: TestDatabase): Promise<Record<string, any[]>> {
  const tables: Record<string, any[]> = {};
  for (const { tableName, tableType } of ds.entityMetadatas)
    if (tableType !== "view")
      tables[tableName] = await ds.query(`select * from ${ds.driver.escape(tableName)} order by 1, 2`);
  return tables;
}

export const LEAVES = "the row would be out of scope";

/** The issues of a write that is refused, and leaves every table as it was. */
export async function refusalIn(db: TestDatabase, work: () => unknown) {
  const before = await dump(db);
  const issues = await issuesOf(work);
  expect(await dump(db)).toEqual(before);
  return issues;
}
