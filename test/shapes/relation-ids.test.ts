import { Expr, Prop, TODefinitionError, TOManager } from "toman";
import {
  Column,
  DeleteDateColumn,
  Entity,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryColumn,
  RelationId,
} from "typeorm";
import { beforeEach, expect, it } from "vitest";
import { declareTO, describeEachDatabase, errorOf } from "../support";

@Entity()
class Port {
  @PrimaryColumn("integer") id!: number;
  @Column("integer") zone!: number;
  @DeleteDateColumn() closedAt!: Date | null;
  @OneToMany("Ship", "home") based!: object[];
  @ManyToMany("Ship", "calls") callers!: object[];
  @OneToOne("Ship", "owned") owner!: object | null;
  @OneToOne("Dock", "office") dock!: object | null;
  @RelationId("based") basedIds!: number[];
  @RelationId("callers") callerIds!: number[];
  @RelationId("owner") ownerId!: number;
  @RelationId("dock") dockKey!: object;
  @RelationId("based", "ship", (builder) => builder.andWhere("ship.id > 1")) laterIds!: number[];
}

@Entity()
class Dock {
  @PrimaryColumn("varchar", { length: 5 }) quay!: string;
  @PrimaryColumn("integer") slot!: number;
  @Column("integer") zone!: number;
  @ManyToOne("Ship", "leased", { createForeignKeyConstraints: false }) tenant!: object | null;
  @OneToOne(() => Port, "dock") @JoinColumn() office!: Port | null;
}

@Entity()
class Ship {
  @PrimaryColumn("integer") id!: number;
  @ManyToOne(() => Port, "based") home!: Port | null;
  @OneToOne(() => Port, "owner") @JoinColumn() owned!: Port | null;
  @ManyToMany(() => Port, "callers") @JoinTable() calls!: Port[];
  @ManyToOne(() => Dock) berth!: Dock | null;
  @OneToMany(() => Dock, "tenant") leased!: Dock[];
  @ManyToMany(() => Dock) @JoinTable() used!: Dock[];
  @RelationId("home") homeId!: number | null;
  @RelationId("owned") ownedKey!: number | null;
  @RelationId("calls") callIds!: number[];
  @RelationId("berth") berthKey!: object;
  @RelationId("leased") leasedKeys!: object[];
  @RelationId("used") usedKeys!: object[];
}

const [a1, a2] = [1, 2].map((slot) => ({ quay: "a", slot }));
const setup = {
  entities: [Port, Dock, Ship],
  async seed({ manager }: any) {
    await manager.insert(
      Port,
      [1, 2, 1, 1].map((zone, i) => ({ id: i + 1, zone })),
    );
    await manager.insert(Dock, [
      { ...a1, zone: 1, tenant: { id: 1 }, office: { id: 1 } },
      { ...a2, zone: 2, tenant: { id: 1 }, office: { id: 4 } },
    ]);
    const ports = [1, 2, 3].map((id) => ({ id }));
    await manager.save(Ship, [
      { id: 1, home: ports[0], owned: ports[0], calls: ports, berth: a1, used: [a1, a2] },
      { id: 2, home: ports[1], berth: a2 },
      { id: 3, home: ports[2] },
      { id: 4 },
    ]);
    await manager.softDelete(Port, 3);
  },
};

const SHIP = ["id", "homeId", "ownedKey", "callIds", "berthKey", "leasedKeys", "usedKeys"];
const PORT = ["id", "basedIds", "callerIds", "ownerId", "dockKey"];
const props = (names: string[]) => Object.fromEntries(names.map((name) => [name, Prop()]));
const shipTO = (set: string) =>
  declareTO({ id: "s.id = :id", read: "from Ship s", write: `update Ship s set ${set}` }, props(SHIP));
const ShipTO = shipTO("s.home = :homeId, s.calls = :callIds, s.berth = :berthKey");

describeEachDatabase("a @RelationId", setup, (db) => {
  beforeEach(db.reset);
  const inZone = () =>
    new TOManager(db.ds, { scopes: ["from Port p where p.zone = 1", "from Dock d where d.zone = 1"] });
  const stored = () => db.ds.manager.find(Ship, { order: { id: "ASC" } });

  it.each([
    ["Ship", SHIP],
    ["Port", PORT],
  ])("of %s reads as find() gives it", async (name, fields) => {
    const cls = declareTO({ read: `from ${name} x` }, props(fields));
    const entities = await db.ds.manager.find<any>(name, { order: { id: "ASC" } });
    const expected = entities.map((entity) =>
      Object.fromEntries(fields.map((field) => [field, entity[field] ?? null])),
    );
    expect(await db.toMan.createQuery(cls).sort("id").getResults()).toEqual(expected);
    expect(entities.map((entity) => db.toMan.fromEntity(cls, entity))).toEqual(expected);
    expect(expected.map((body) => db.toMan.fromJSON(cls, body))).toEqual(expected);
  });

  it("stands in fragments, filters and longer paths", async () => {
    const cls = declareTO(
      { read: "from Port p where p.ownerId = 1" },
      {
        ownerHomeId: Prop(),
        twice: Expr("p.owner.homeId * 2"),
        berths: Prop("based.berthKey"),
        calls: Prop("owner.callIds"),
      },
    );
    expect(await db.toMan.createQuery(cls).filter({ ownerHomeId: 1 }).getResults()).toEqual([
      { ownerHomeId: 1, twice: 2, berths: [a1], calls: [1, 2] },
    ]);
  });

  it("shows no key of a row out of scope", async () => {
    const ships = inZone().createQuery(ShipTO).sort("id");
    expect(await ships.getResults()).toMatchObject([
      { homeId: 1, callIds: [1], berthKey: a1, leasedKeys: [a1], usedKeys: [a1] },
      { homeId: null, berthKey: null },
      { homeId: 3, berthKey: null },
      { homeId: null },
    ]);
    expect(await ships.filter({ callIds: { has: 2 } }).getCount()).toBe(0);
    expect(
      await ships
        .filter({ callIds: { has: 1 } })
        .select("berthKey,usedKeys")
        .getResults(),
    ).toEqual([{ berthKey: a1, usedKeys: [a1] }]);
    const first = await ships.sort("-homeId").getPage({ size: 3 });
    expect((await ships.sort("-homeId").getPage({ size: 3, after: first.next })).items).toMatchObject([{ id: 1 }]);
    expect(await ships.filter({ homeId: 2 }).getCount()).toBe(0);
    const PortTO = declareTO({ id: "p.id = :id", read: "from Port p" }, props(PORT));
    expect(await inZone().findTO(PortTO, 4)).toMatchObject({ dockKey: null });
  });

  it.each([false, true])("is written back with no change (scoped: %s)", async (isScoped) => {
    const toMan = isScoped ? inZone() : db.toMan;
    const before = await stored();
    for (const to of await toMan.createQuery(ShipTO).getResults()) await toMan.updateTO(to);
    expect(await stored()).toEqual(before);
  });

  it("is written through its relation", async () => {
    await inZone().updateTO(Object.assign(new ShipTO(), { id: 3, homeId: null, callIds: [4], berthKey: a1 }));
    expect((await stored())[2]).toMatchObject({ homeId: null, callIds: [4], berthKey: a1 });
  });

  it.each([
    [shipTO("s.homeId = :homeId"), "Assign its relation: s.home = :homeId"],
    [shipTO("s.used = :usedKeys"), "must show a key of Dock"],
    [declareTO({ read: "from Ship s where s.callIds = 1" }, props(["id"])), "use the relation calls"],
    [declareTO({ read: "from Port p" }, props(["laterIds"])), "Declare a @Ref to based with a where"],
  ])("is refused where it cannot be right (%#)", async (cls, mend) => {
    expect((await errorOf(TODefinitionError, () => db.toMan.validate(cls))).message).toContain(mend);
  });
});
