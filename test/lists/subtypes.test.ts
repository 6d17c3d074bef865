import { Expr, Prop, Ref, TO, TODefinitionError, TOManager, TONotFoundError, TOValueError } from "toman";
import { ChildEntity, Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn, TableInheritance } from "typeorm";
import { beforeEach, expect, it } from "vitest";
import { collect, declareTO, describeEachDatabase, errorOf } from "../support";

@Entity()
class Bill {
  @PrimaryGeneratedColumn() id!: number;
  @Column("varchar") name!: string;
  @OneToMany(() => Payment, (payment) => payment.bill) payments!: Payment[];
}

@Entity()
@TableInheritance({ column: { type: "varchar", name: "kind" } })
class Payment {
  @PrimaryGeneratedColumn() id!: number;
  @Column("int") amount!: number;
  @ManyToOne(() => Bill, (bill) => bill.payments, { nullable: false }) bill!: Bill;
}

@ChildEntity("card")
class Card extends Payment {
  @Column("varchar", { name: "last4", nullable: true }) detail!: string;
  @ManyToOne(() => Bill) statement!: Bill | null;
}

@ChildEntity("gift")
class GiftCard extends Card {
  @Column("int", { nullable: true }) balance!: number;
}

@ChildEntity("transfer")
class Transfer extends Payment {
  @Column("varchar", { name: "iban", nullable: true }) detail!: string;
}

@ChildEntity("cash")
class Cash extends Payment {}

@TO({ id: "p.id = :id", read: "from Payment p", subtypes: () => [CardTO, TransferTO] })
class PaymentTO {
  @Prop() id!: number;
  @Prop() amount!: number;
  @Expr("type(p)") kind!: string;
}

const NameTO = declareTO({ read: "select b.name from Bill b" }, ["name"]);

@TO({
  read: "from Card p",
  write: "update Card p set p.amount = :amount, p.detail = :detail",
  subtypes: () => [GiftCardTO],
})
class CardTO extends PaymentTO {
  @Prop() detail!: string;
  @Prop() statementName!: string | null;
  @Ref(() => NameTO, { path: "p.statement" }) statement!: object | null;
}

@TO({ read: "from GiftCard p" })
class GiftCardTO extends CardTO {
  @Prop() balance!: number;
}

@TO({ read: "from Transfer p", write: "update Transfer p set p.amount = :amount, p.detail = :detail" })
class TransferTO extends PaymentTO {
  @Prop() detail!: string;
}

@TO({ id: "b.id = :id", read: "from Bill b", write: "update Bill b set b.payments = :payments" })
class BillTO {
  @Prop() id!: number;
  @Ref(() => PaymentTO, { path: "b.payments", owned: true }) payments!: PaymentTO[];
}

const ALL = [
  { id: 1, amount: 5, kind: "card", detail: "4242", statementName: "June", statement: { name: "June" } },
  { id: 2, amount: 7, kind: "transfer", detail: "CZ65" },
  { id: 3, amount: 9, kind: "gift", detail: "1111", statementName: null, statement: null, balance: 20 },
  { id: 4, amount: 2, kind: "cash" },
];
const CLASSES = [CardTO, TransferTO, GiftCardTO, PaymentTO];
const json = (value: unknown) => JSON.parse(JSON.stringify(value));
const shown = (tos: readonly (object | null)[]) => [json(tos), tos.map((to) => to!.constructor)];

const model = {
  entities: [Bill, Payment, Card, GiftCard, Transfer, Cash],
  async seed({ manager }: any) {
    await manager.insert(Bill, [{ name: "May" }, { name: "June" }]);
    await manager.insert(Card, { amount: 5, detail: "4242", bill: 1, statement: 2 });
    await manager.insert(Transfer, { amount: 7, detail: "CZ65", bill: 1 });
    await manager.insert(GiftCard, { amount: 9, detail: "1111", balance: 20, bill: 1 });
    await manager.insert(Cash, { amount: 2, bill: 1 });
  },
};

describeEachDatabase("subtypes", model, (db) => {
  beforeEach(db.reset);
  const payments = (where?: string) => db.toMan.createQuery(PaymentTO, where).sort("id");
  const ids = async (where: string) => (await payments(where).getResults()).map(({ id }) => id);

  it("give each row its most specific class, in lists, finds, pages, streams and refs", async () => {
    const streamed = await collect(payments().stream());
    for (const tos of [
      await payments().getResults(),
      await db.toMan.findTOs(PaymentTO, [1, 2, 3, 4]),
      await Promise.all([1, 2, 3, 4].map((id) => db.toMan.findTO(PaymentTO, id))),
      (await payments().getPage({ size: 4 })).items,
      (await db.toMan.findTOOrFail(BillTO, 1)).payments,
      streamed,
    ])
      expect(shown(tos)).toEqual([ALL, CLASSES]);
  });

  it("take one statement, and one for a subtype's ref", async () => {
    expect(await db.statementsOf(() => payments().getResults())).toHaveLength(2);
    expect(await db.statementsOf(() => payments("p.id = 2").getResults())).toHaveLength(1);
  });

  it("are not inherited", async () => {
    expect(shown(await db.toMan.createQuery(TransferTO).getResults())).toEqual([[ALL[1]], [TransferTO]]);
  });

  it("are filtered by base fields, and selected by their own", async () => {
    const tos = await payments()
      .filter({ amount: { gt: 5 } })
      .select("balance,detail" as string)
      .getResults();
    expect(shown(tos)).toEqual([
      [{ detail: "CZ65" }, { detail: "1111", balance: 20 }],
      [TransferTO, GiftCardTO],
    ]);
  });

  it("compare type() with entity names", async () => {
    expect([
      await ids("type(p) = Card"),
      await ids("Transfer <> type(p)"),
      await ids("type(p) in (Cash, GiftCard)"),
    ]).toEqual([[1], [1, 3, 4], [3, 4]]);
    await expect(ids("type(p) = Bill")).rejects.toThrow("not a kind of Payment");
    await expect(ids("type(p.bill) = 'x'")).rejects.toThrow("single-table");
  });

  it("hold under a scope on a child", async () => {
    const scoped = new TOManager(db.ds, { scopes: ["from Card c where c.amount > :least"] }).scoped({ least: 6 });
    expect(json(await scoped.createQuery(PaymentTO).sort("id").getResults())).toEqual(ALL.slice(1));
  });

  it("are picked by fromJSON and fromEntity", async () => {
    expect(shown(ALL.map((body) => db.toMan.fromJSON(PaymentTO, body)))).toEqual([ALL, CLASSES]);
    const transfer = await db.ds.manager.findOneByOrFail(Transfer, { id: 2 });
    const cash = await db.ds.manager.findOneByOrFail(Cash, { id: 4 });
    expect(shown([transfer, cash].map((entity) => db.toMan.fromEntity(PaymentTO, entity)))).toEqual([
      [ALL[1], ALL[3]],
      [TransferTO, PaymentTO],
    ]);
    for (const [cls, kind] of [
      [PaymentTO, "cheque"],
      [CardTO, "transfer"],
    ] as const)
      expect(
        (await errorOf(TOValueError, () => db.toMan.fromJSON(cls, { kind }))).issues.map(({ path }) => path),
      ).toEqual(["kind"]);
  });

  it("do not let a body change a row's type", async () => {
    await errorOf(TONotFoundError, () =>
      db.toMan.updateTO(db.toMan.fromJSON(PaymentTO, { id: 2, kind: "card", detail: "x" })),
    );
    const bill = db.toMan.fromJSON(BillTO, { id: 1, payments: [{ kind: "cash", amount: 1 }] });
    expect((await errorOf(TOValueError, () => db.toMan.updateTO(bill))).issues[0]!.path).toBe("payments[0].kind");
    expect(json(await payments().getResults())).toEqual(ALL);
  });

  it("are written through their own classes in an owned collection", async () => {
    const bill = db.toMan.fromJSON(BillTO, {
      id: 1,
      payments: [{ ...ALL[1], detail: "CZ99" }, ALL[3], { kind: "card", amount: 3, detail: "0001" }],
    });
    (bill.payments as object[]).push({ kind: "transfer", amount: 4, detail: "DE89" });
    await db.toMan.updateTO(bill);
    expect((await payments().getResults()).map((to: any) => `${to.id} ${to.kind} ${to.detail}`)).toEqual([
      "2 transfer CZ99",
      "4 cash undefined",
      "5 card 0001",
      "6 transfer DE89",
    ]);
  });

  it.each<[string, (base: any) => unknown[]]>([
    ["must extend", () => [NameTO]],
    ["single-table child", (base) => [subclass(base, { read: "from Bill p" })]],
    ["both read Card", (base) => [subclass(base, { read: "from Card p" }), subclass(base, { read: "from Card p" })]],
    ["no property", (base) => [subclass(base, { read: "from Transfer p" }, "balance")]],
  ])("are checked: %s", async (message, subtypesOf) => {
    const Base = declareTO({ read: "from Payment p", subtypes: () => subtypes }, { id: Prop() });
    const subtypes: unknown[] = subtypesOf(Base);
    expect((await errorOf(TODefinitionError, () => db.toMan.validate(Base))).message).toContain(message);
  });
});

function subclass(Base: any, fragments: object, field?: string) {
  const Sub = class extends Base {};
  if (field) Prop()(Sub.prototype, field);
  TO(fragments)(Sub);
  return Sub;
}
