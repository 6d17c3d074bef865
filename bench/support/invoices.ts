import { Prop, Ref, TO } from "toman";
import * as orm from "typeorm";

export const INVOICES = 200;
export const TENANTS = 10;

@orm.Entity("invoice")
export class Invoice {
  @orm.PrimaryColumn("integer") id!: number;
  @orm.Column("integer", { name: "tenant_id" }) tenantId!: number;
  @orm.Column("varchar", { length: 100 }) note!: string;
  @orm.VersionColumn() version!: number;
  @orm.OneToMany(() => Line, (line) => line.invoice, { cascade: true }) lines!: Line[];
}

@orm.Entity("line")
export class Line {
  @orm.PrimaryGeneratedColumn() id!: number;
  @orm.Column("varchar", { length: 100 }) item!: string;
  @orm.Column("integer") qty!: number;
  @orm.Index()
  @orm.ManyToOne(() => Invoice, (invoice) => invoice.lines, { nullable: false, orphanedRowAction: "delete" })
  @orm.JoinColumn({ name: "invoice_id" })
  invoice!: Invoice;
}

@orm.Entity("reading")
export class Reading {
  @orm.PrimaryGeneratedColumn() id!: number;
  @orm.Column("varchar", { length: 100 }) sensor!: string;
  @orm.Column("varchar", { length: 100, nullable: true }) remark!: string | null;
  @orm.Column("integer") amount!: number;
}

@TO({ id: "i.id = :id", read: "from Invoice i" })
export class InvoiceRowTO {
  @Prop() id!: number;
  @Prop() note!: string;
  @Prop() version!: number;
}

@TO({ id: "l.id = :id", read: "from Line l", write: "update Line l set l.item = :item, l.qty = :qty" })
export class LineTO {
  @Prop() id!: number;
  @Prop() item!: string;
  @Prop() qty!: number;
}

@TO({ write: "update Invoice i set i.note = :note, i.lines = :lines" })
export class InvoiceTO extends InvoiceRowTO {
  @Ref(() => LineTO, { path: "i.lines", owned: true, orderBy: "l.id" }) lines!: LineTO[];
}

@TO({
  id: "r.id = :id",
  read: "from Reading r",
  write: "update Reading r set r.sensor = :sensor, r.remark = :remark, r.amount = :amount",
})
export class ReadingTO {
  @Prop() id!: number;
  @Prop() sensor!: string;
  @Prop() remark!: string | null;
  @Prop() amount!: number;
}

export async function fillInvoices({ manager }: orm.DataSource): Promise<void> {
  const ids = Array.from({ length: INVOICES }, (_, i) => i + 1);
  await manager.insert(
    Invoice,
    ids.map((id) => ({ id, tenantId: id % TENANTS, note: `invoice ${id}` })),
  );
  for (const id of ids) {
    const lines = Array.from({ length: 50 }, (_, i) => ({ item: `item ${i}`, qty: 1, invoice: { id } }));
    await manager.insert(Line, lines);
  }
}
