import { TOManager, TONotFoundError } from "toman";
import {
  ChildEntity,
  Column,
  Entity,
  ForeignKey,
  JoinColumn,
  ManyToOne,
  PrimaryColumn,
  TableInheritance,
  Tree,
  TreeChildren,
  TreeParent,
  VersionColumn,
  VirtualColumn,
} from "typeorm";
import { beforeEach, expect, test } from "vitest";
import { describeEachDatabase, errorOf } from "../support";
import { editable, insert, LEAVES, make, refusalIn, select } from "./model";

@Entity()
@TableInheritance({ column: { type: "varchar", length: 20, name: "kind" } })
class Note {
  @PrimaryColumn("integer") id!: number;
  @Column("integer") tenantId!: number;
}
@ChildEntity()
class Memo extends Note {
  @Column("integer", { nullable: true }) level!: number;
}
@ChildEntity()
class Alert extends Note {}

@Entity()
class Shelf {
  @PrimaryColumn("integer") tenantId!: number;
  @PrimaryColumn("integer") id!: number;
  @Column("varchar", { length: 20 }) name!: string;
}
@Entity()
class Box {
  @PrimaryColumn("integer") tenantId!: number;
  @PrimaryColumn("integer") id!: number;
  @Column("integer", { nullable: true }) shelfId!: number | null;
  @ManyToOne(() => Shelf)
  @JoinColumn([
    { name: "tenantId", referencedColumnName: "tenantId" },
    { name: "shelfId", referencedColumnName: "id" },
  ])
  shelf!: Shelf | null;
}

const prefixed = { to: (value?: string) => value && `t-${value}`, from: (value?: string) => value?.slice(2) };
@Entity()
class Account {
  @PrimaryColumn("integer") id!: number;
  @Column("uuid") org!: string;
  @Column("varchar", { length: 20, transformer: prefixed }) region!: string;
}
@Entity()
class Card {
  @PrimaryColumn("integer") id!: number;
  @Column("varchar", { length: 20, nullable: true }) name!: string;
  @Column("integer", { nullable: true, default: 2 }) accountId!: number | null;
  @ManyToOne(() => Account) account!: Account | null;
}
/** The same table, without the relation. */
@Entity("card", { synchronize: false })
class BareCard {
  @PrimaryColumn("integer") id!: number;
  @Column("integer", { nullable: true }) accountId!: number | null;
}
/** A constraint with no relation. */
@Entity()
class Receipt {
  @PrimaryColumn("integer") id!: number;
  @Column("integer") @ForeignKey(() => Account) accountId!: number;
}
/** The same table, without the tenant. */
@Entity("account", { synchronize: false })
class BareAccount {
  @PrimaryColumn("integer") id!: number;
  @Column("varchar", { length: 20 }) region!: string;
}

@Entity()
class Ticket {
  @PrimaryColumn("integer") id!: number;
  @Column("integer") code!: number;
  @Column({ type: "integer", asExpression: "code - 100", generatedType: "STORED" }) stored!: number;
  @VirtualColumn("integer", { query: (alias) => `${alias}.code - 100` }) virtual!: number;
  @Column("decimal", { precision: 5, scale: 2, default: 0 }) price!: string;
  @VersionColumn() version!: number;
}

const trees = (["closure-table", "materialized-path"] as const).map((type, i) => {
  class Node {
    @PrimaryColumn("integer") id!: number;
    @Column("integer") tenantId!: number;
    @TreeParent() parent!: Node | null;
    @TreeChildren() children!: Node[];
  }
  Object.defineProperty(Node, "name", { value: `Node${i}` });
  Entity()(Node);
  Tree(type)(Node);
  return Node;
});

const [OURS, THEIRS] = ["3f2b8c1e-5a4d-4e6f-9b7a-0c1d2e3f4a5b", "7a1c9d2e-6b5f-4a3c-8d9e-1f2a3b4c5d6e"];

// prettier-ignore
const setup = {
  entities: [Note, Memo, Alert, Shelf, Box, Account, Card, BareCard, Receipt, BareAccount, Ticket, ...trees],
  async seed(ds: any) {
    await insert(ds, Memo, [{ id: 1, tenantId: 1, level: 1 }, { id: 2, tenantId: 1, level: 9 }, { id: 3, tenantId: 2, level: 1 }]);
    await insert(ds, Alert, [{ id: 4, tenantId: 1 }, { id: 5, tenantId: 2 }]);
    await insert(ds, Shelf, [{ tenantId: 1, id: 1, name: "ours" }, { tenantId: 2, id: 1, name: "theirs" }, { tenantId: 2, id: 2, name: "theirs" }]);
    await insert(ds, Box, [{ tenantId: 1, id: 1 }, { tenantId: 2, id: 1 }]);
    await insert(ds, Account, [{ id: 1, org: OURS, region: "eu" }, { id: 2, org: THEIRS, region: "eu" }, { id: 3, org: OURS, region: "us" }]);
    for (const entity of [Card, Receipt]) await insert(ds, entity, [{ id: 1, accountId: 1 }, { id: 2, accountId: 2 }]);
    await ds.query("insert into ticket (id, code, version) values (1, 101, 1)");
  },
};

describeEachDatabase("scopes on each kind of entity", setup, (db) => {
  beforeEach(db.reset);
  const under = (...scopes: string[]) =>
    new TOManager(db.ds, { scopes }).scoped({ tenantId: 1, org: OURS, region: "eu" });
  const ids = (toMan: TOManager, entity: string) => select(toMan, `select e.id from ${entity} e order by e.id`);
  const accounts = () => under("from Account a where a.org = :org and a.region = :region");
  const refusal = (work: () => unknown) => refusalIn(db, work);

  test("a parent's scope binds its children", async () => {
    const toMan = under("from Note n where n.tenantId = :tenantId");
    const MemoTO = editable("Memo", ["level"]);
    await toMan.insertTO(make(MemoTO, { id: 6, level: 1 }));
    expect([await ids(toMan, "Memo"), await ids(toMan, "Alert")]).toEqual([[1, 2, 6], [4]]);
    await errorOf(TONotFoundError, () => toMan.deleteTO(make(MemoTO, { id: 3 })));
  });

  test("a child's scope binds its rows under the parent, and no sibling's", async () => {
    const toMan = under("from Memo m where m.level < 5 and m.tenantId = :tenantId");
    expect([await ids(toMan, "Note"), await ids(toMan, "Alert")]).toEqual([
      [1, 4, 5],
      [4, 5],
    ]);
    const NoteTO = editable("Note", ["tenantId"]);
    await errorOf(TONotFoundError, () => toMan.deleteTO(make(NoteTO, { id: 2 })));
    expect(await refusal(() => toMan.updateTO(make(NoteTO, { id: 1, tenantId: 2 })))).toEqual([`tenantId: ${LEAVES}`]);
    await toMan.updateTO(make(NoteTO, { id: 4, tenantId: 2 }));
  });

  test("keys that share the tenant column", async () => {
    const toMan = under(...["Shelf", "Box"].map((entity) => `from ${entity} e where e.tenantId = :tenantId`));
    const ShelfTO = editable("Shelf", ["name"]);
    expect(await db.statementsOf(() => toMan.updateTO(make(ShelfTO, { id: 1, name: "new" })))).toHaveLength(1);
    await toMan.insertTO(make(ShelfTO, { id: 3, name: "third" }));
    await toMan.updateTOs([1, 3].map((id) => make(ShelfTO, { id, name: "ours" })));
    expect(await toMan.findTOs(ShelfTO, [1, 2])).toEqual([{ id: 1, name: "ours" }, null]);
    expect(await select(db.toMan, "select s.name from Shelf s where s.tenantId = 2")).toEqual(["theirs", "theirs"]);
    for (const [i, path] of ["shelf.id", "shelfId"].entries()) {
      const BoxTO = editable("Box", [path]);
      const issue = "shelfId: no Shelf has this key";
      expect(await refusal(() => toMan.updateTO(make(BoxTO, { id: 1, shelfId: 2 })))).toEqual([issue]);
      expect(await refusal(() => toMan.insertTO(make(BoxTO, { id: 9, shelfId: 2 })))).toEqual([issue]);
      await toMan.insertTO(make(BoxTO, { id: 2 + i, shelfId: 1 }));
      await toMan.updateTO(make(BoxTO, { id: 1, shelfId: 3 }));
      await toMan.updateTO(make(BoxTO, { id: 1, shelfId: null }));
    }
    expect(await select(toMan, "select b.shelf.name from Box b order by b.id")).toEqual([null, "ours", "ours"]);
  });

  test.each([false, true])("a UUID and a transformer, with listeners: %s", async (listeners) => {
    const AccountTO = editable("Account", ["org", "region"], { listeners });
    const to = make(AccountTO, { id: 4 });
    await accounts().insertTO(to);
    expect(to).toEqual({ id: 4, org: OURS, region: "eu" });
    await accounts().updateTO(to);
    await accounts().insertTO(make(AccountTO, { ...to, id: 5 }));
    expect(await ids(accounts(), "Account")).toEqual([1, 4, 5]);
    for (const [field, value] of Object.entries({ org: THEIRS, region: "us" })) {
      expect(await refusal(() => accounts().updateTO(make(AccountTO, { id: 1, [field]: value })))).toEqual([
        `${field}: ${LEAVES}`,
      ]);
      expect(await refusal(() => accounts().insertTO(make(AccountTO, { id: 9, [field]: value })))).toEqual([
        `${field}: ${LEAVES}`,
      ]);
    }
  });

  test("a second entity on the table is bound too", async () => {
    expect(await ids(accounts(), "BareAccount")).toEqual([1]);
    const to = make(editable("BareAccount", ["region"]), { id: 1, region: "t-us" });
    expect(await refusal(() => accounts().updateTO(to))).toEqual([`region: ${LEAVES}`]);
  });

  test.each(["Card", "BareCard", "Receipt"])(
    "a key of %s with a property of its own shows, and may stay",
    async (entity) => {
      const CardTO = editable(entity, ["accountId"]);
      const to = (await accounts().findTO(CardTO, 2))!;
      expect(to.accountId).toBe(2);
      await accounts().updateTO(to);
      const issue = "accountId: no Account has this key";
      expect(await refusal(() => accounts().updateTO(make(CardTO, { id: 1, accountId: 2 })))).toEqual([issue]);
      expect(await refusal(() => accounts().insertTO(make(CardTO, { id: 3, accountId: 2 })))).toEqual([issue]);
    },
  );

  test.each([false, true])("a key's default cannot point out of scope, with listeners: %s", async (listeners) => {
    const CardTO = editable("Card", ["name", "accountId"], { listeners });
    expect(await refusal(() => accounts().insertTO(make(CardTO, { id: 3 })))).toEqual([
      "accountId: no Account has this key",
    ]);
    await accounts().insertTO(make(CardTO, { id: 3, accountId: null }));
    await under("from Account a where a.id = 2").insertTO(make(CardTO, { id: 4 }));
  });

  test.each(["stored", "virtual"])("a scope on a %s column that the database computes", async (column) => {
    const toMan = under(`from Ticket t where t.${column} = :tenantId`);
    const TicketTO = editable("Ticket", ["code"]);
    expect(await refusal(() => toMan.updateTO(make(TicketTO, { id: 1, code: 102 })))).toEqual([`: ${LEAVES}`]);
    expect(await refusal(() => toMan.insertTO(make(TicketTO, { id: 2, code: 102 })))).toEqual([`: ${LEAVES}`]);
    await toMan.insertTO(make(TicketTO, { id: 2, code: 101 }));
    await toMan.updateTOs([1, 2].map((id) => make(TicketTO, { id, code: 101 })));
  });

  test("a scope on a column that every update advances", async () => {
    const toMan = under("from Ticket t where t.version < 3");
    const to = make(editable("Ticket", ["code"]), { id: 1, code: 5 });
    await toMan.updateTO(to);
    expect(await refusal(() => toMan.updateTO(to))).toEqual([`: ${LEAVES}`]);
  });

  test("a value that its column rounds", async () => {
    const toMan = under("from Ticket t where t.price < 100");
    const to = make(editable("Ticket", ["price"]), { id: 1, price: "99.999" });
    expect(await refusal(() => toMan.updateTO(to))).toEqual([`price: ${LEAVES}`]);
    expect(await db.statementsOf(() => toMan.updateTO(Object.assign(to, { price: "99.99" })))).toHaveLength(1);
  });

  test.each(trees.map((Node) => [Node.name, Node] as const))("the tree %s", async (name, Node) => {
    const shared = new TOManager(db.ds, { scopes: [`from ${name} n where n.tenantId = :tenantId`] });
    const [mine, theirs] = [shared.scoped({ tenantId: 1 }), shared.scoped({ tenantId: 2 })];
    const NodeTO = editable(name, ["parent.id"]);
    const node = (id: number, parentId: number | null) => make(NodeTO, { id, parentId });
    for (const to of [node(21, null), node(22, 21)]) await theirs.insertTO(to);
    for (const to of [node(1, null), node(2, 1), node(3, 2), node(4, null)]) await mine.insertTO(to);
    const issue = `parentId: no ${name} has this key`;
    expect(await refusal(() => mine.insertTO(node(5, 21)))).toEqual([issue]);
    expect(await refusal(() => mine.updateTO(node(2, 21)))).toEqual([issue]);
    await errorOf(TONotFoundError, () => mine.deleteTO(node(22, null)));
    await mine.updateTO(node(2, 4));
    const below = async (id: number) =>
      (await db.ds.getTreeRepository(Node).findDescendants(make(Node, { id }))).map((one) => one.id).sort();
    expect([await below(1), await below(4), await below(21)]).toEqual([[1], [2, 3, 4], [21, 22]]);
  });
});
