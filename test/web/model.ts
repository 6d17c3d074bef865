import Ajv from "ajv";
import Ajv2020 from "ajv/dist/2020";
import addFormats from "ajv-formats";
import { Expr, Prop, Ref, TO, type TOSchema } from "toman";
import {
  BeforeInsert,
  Check,
  ChildEntity,
  Column,
  DeleteDateColumn,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  TableInheritance,
  Unique,
  VersionColumn,
} from "typeorm";
import type { DatabaseSetup } from "../support";

// Tables, columns and constraints are named `db_...`, so that a test can tell where one leaks.

const cents = { from: (n: number | null) => n && n / 100, to: (n?: number | null) => n && Math.round(n * 100) };

export class Address {
  @Column("varchar", { length: 10, comment: "The town" }) city!: string;
  @Column("varchar", { length: 5, nullable: true }) zip!: string | null;
}

@Entity("db_customer")
export class Customer {
  @PrimaryGeneratedColumn() id!: number;
  @Column("varchar", { name: "db_email", length: 20, unique: true, comment: "Where bills go" }) email!: string;
  @Column("varchar", { name: "db_nick", length: 10, nullable: true }) nick!: string | null;
  @Column(() => Address) address!: Address;
  @DeleteDateColumn() deletedAt!: Date | null;
  @ManyToOne(() => Customer, (customer) => customer.recruits) sponsor!: Customer | null;
  @OneToMany(() => Customer, (customer) => customer.sponsor) recruits!: Customer[];
}

@Entity("db_label")
export class Label {
  @PrimaryGeneratedColumn() id!: number;
  @Column("varchar", { length: 10 }) name!: string;
}

@Entity("db_order")
@Unique("db_one_number", ["tenant", "number"])
export class Order {
  @PrimaryGeneratedColumn() id!: number;
  @Column("varchar", { name: "db_tenant", length: 20 }) tenant!: string;
  @Column("varchar", { name: "db_number", length: 8 }) number!: string;
  @Column("simple-enum", { enum: ["draft", "sent"], default: "draft" }) status!: string;
  @VersionColumn() version!: number;
  @ManyToOne(() => Customer, { nullable: false }) customer!: Customer;
  @OneToMany(() => Line, (line) => line.order) lines!: Line[];
  @OneToMany(() => Parcel, (parcel) => parcel.order) parcels!: Parcel[];
  @ManyToMany(() => Label) @JoinTable({ name: "db_order_label" }) labels!: Label[];
}

@Entity("db_line")
@Unique("db_one_sku", ["order", "sku"])
@Check("db_positive", "db_qty > 0")
export class Line {
  @PrimaryGeneratedColumn() id!: number;
  @Column("varchar", { name: "db_sku", length: 6 }) sku!: string;
  @Column("integer", { name: "db_qty", default: 1 }) qty!: number;
  @Column("integer", { nullable: true, transformer: cents }) price!: number | null;
  @ManyToOne(() => Order, (order) => order.lines, { nullable: false }) order!: Order;
  @ManyToOne(() => Label) label!: Label | null;
}

@Entity("db_parcel")
export class Parcel {
  @PrimaryColumn("integer") orderId!: number;
  @PrimaryColumn("integer") position!: number;
  @Column("integer") grams!: number;
  @ManyToOne(() => Order, (order) => order.parcels) order!: Order;
}

@Entity("db_payment")
@TableInheritance({ column: { type: "varchar", name: "kind", length: 20 } })
export class Payment {
  @PrimaryGeneratedColumn() id!: number;
  @Column("integer") amount!: number;
}

@ChildEntity("card")
export class Card extends Payment {
  @Column("varchar", { length: 4, nullable: true }) last4!: string | null;
}

@ChildEntity("transfer")
export class Transfer extends Payment {
  @Column("varchar", { length: 22, nullable: true }) iban!: string | null;
}

@Entity("db_note")
export class Note {
  @PrimaryColumn("varchar", { length: 20 }) slug!: string;
  @Column("varchar", { length: 20 }) title!: string;
  @Column("varchar", { length: 20 }) colour: string = "yellow";

  @BeforeInsert() makeSlug() {
    this.slug ??= this.title.toLowerCase();
  }
}

export const shop = {
  entities: [Customer, Label, Order, Line, Parcel, Payment, Card, Transfer, Note],
  async seed({ manager }) {
    await manager.insert(Customer, { email: "ann@example.com", address: { city: "Oslo" } });
    await manager.insert(Label, [{ name: "gift" }, { name: "rush" }]);
  },
} satisfies DatabaseSetup;

@TO({
  id: "c.id = :id",
  read: "from Customer c",
  write: "update Customer c set c.email = :email, c.nick = :nick, c.address = :address",
})
export class CustomerTO {
  @Prop() id!: number;
  @Prop() email!: string;
  @Prop() nick!: string | null;
  @Prop() address!: Address;
}

@TO({
  id: "l.id = :id",
  read: "from Line l",
  write: "update Line l set l.sku = :sku, l.qty = :qty, l.price = :price, l.label.id = :labelId",
})
export class LineTO {
  @Prop() id!: number;
  @Prop() sku!: string;
  @Prop() qty!: number;
  @Prop() price!: number | null;
  @Prop() labelId!: number | null;
}

@TO({
  id: "p.orderId = :orderId and p.position = :position",
  read: "from Parcel p",
  write: "update Parcel p set p.grams = :grams",
})
export class ParcelTO {
  @Prop() orderId!: number;
  @Prop() position!: number;
  @Prop() grams!: number;
}

@TO({
  id: "o.id = :id",
  read: "from Order o",
  write: `update Order o set o.tenant = :tenant, o.number = :number, o.status = :status, o.customer = :customer,
    o.lines = :lines, o.parcels = :parcels, o.labels = :labelIds`,
})
export class OrderTO {
  @Prop() id!: number;
  @Prop() tenant!: string;
  @Prop() number!: string;
  @Prop() status!: "draft" | "sent";
  @Prop() version!: number;
  @Expr("size(o.lines)") lineCount!: number;
  @Ref(() => CustomerTO, { path: "o.customer" }) customer!: CustomerTO | null;
  @Ref(() => LineTO, { path: "o.lines", owned: true }) lines!: LineTO[];
  @Ref(() => ParcelTO, { path: "o.parcels", owned: true }) parcels!: ParcelTO[];
  @Prop("labels.id") labelIds!: number[];
}

@TO({ id: "p.id = :id", read: "from Payment p", subtypes: () => [CardTO, TransferTO] })
export class PaymentTO {
  @Prop() id!: number;
  @Prop() amount!: number;
  @Expr("type(p)") kind!: string;
}

@TO({ read: "from Card p", write: "update Card p set p.amount = :amount, p.last4 = :last4" })
export class CardTO extends PaymentTO {
  @Prop() last4!: string | null;
}

@TO({ read: "from Transfer p", write: "update Transfer p set p.amount = :amount, p.iban = :iban" })
export class TransferTO extends PaymentTO {
  @Prop() iban!: string | null;
}

/** It holds itself. */
@TO({
  id: "c.id = :id",
  read: "from Customer c",
  write: "update Customer c set c.email = :email, c.address.city = :city, c.recruits = :recruits",
})
export class SponsorTO {
  @Prop() id!: number;
  @Prop() email!: string;
  @Prop("address.city") city!: string;
  @Ref(() => SponsorTO, { path: "c.recruits", owned: true }) recruits!: SponsorTO[];
}

export const TENANT_SCOPE = "from Order o where o.tenant = :tenant";

let serial = 0;
export const newOrder = (more: object = {}) => ({
  tenant: "acme",
  number: `n${++serial}`,
  customer: { id: 1 },
  ...more,
});
export const newCustomer = (more: object = {}) => ({
  email: `c${++serial}@example.com`,
  address: { city: "Rome" },
  ...more,
});

export const json = (value: unknown) => JSON.parse(JSON.stringify(value));

export const TARGETS = ["draft-2020-12", "draft-07", "openapi-3.0"] as const;

// Ajv knows OpenAPI's `nullable`. In its strict mode it refuses a keyword that is not its draft's.
const options = { allErrors: true, strictTypes: false, strictRequired: false, code: { optimize: false } };
const validators = {
  "draft-2020-12": addFormats(new Ajv2020(options)),
  "draft-07": addFormats(new Ajv(options)),
  "openapi-3.0": addFormats(new Ajv(options)).addKeyword("example"),
};

/** A function that lists what Ajv finds wrong with a value. */
export function ajvFor(schema: TOSchema<unknown>, target: (typeof TARGETS)[number]): (value: unknown) => string[] {
  const validate = validators[target].compile(schema["~standard"].jsonSchema.input({ target }));
  return (value) => (validate(value) ? [] : validate.errors!.map((error) => `${error.instancePath} ${error.message}`));
}
