import { Expr, Prop, Ref, TOValueError } from "toman";
import * as orm from "typeorm";
import { beforeEach, describe, expect, it } from "vitest";
import { declareTO, describeEachDatabase, errorOf } from "../support";

@orm.Entity()
class Member {
  @orm.PrimaryColumn("int") tenant!: number;
  @orm.PrimaryColumn("int") id!: number;
}

const withTenant = (name: string) => [
  { name: "tenant", referencedColumnName: "tenant" },
  { name, referencedColumnName: "id" },
];

@orm.Entity()
class Task {
  @orm.PrimaryColumn("int") id!: number;
  @orm.Column("int", { nullable: true }) tenant!: number;
  @orm.ManyToOne(() => Member) @orm.JoinColumn(withTenant("ownerId")) owner!: Member | null;
  @orm.ManyToOne(() => Member) @orm.JoinColumn(withTenant("checkerId")) checker!: Member | null;
}

@orm.Entity()
class Shift {
  @orm.PrimaryColumn("int") id!: number;
  @orm.ManyToOne(() => Member) @orm.JoinColumn(withTenant("earlyId")) early!: Member | null;
  @orm.ManyToOne(() => Member) @orm.JoinColumn(withTenant("lateId")) late!: Member | null;
}

class Code {
  @orm.PrimaryColumn("int") serial!: number;
}

@orm.Entity()
class Part {
  @orm.Column(() => Code) code!: Code;
}

@orm.Entity()
class Fitting {
  @orm.PrimaryGeneratedColumn() id!: number;
  @orm.ManyToOne(() => Part) @orm.JoinColumn({ name: "part" }) part!: Part | null;
}

const MemberTO = declareTO({ read: "from Member m" }, { tenant: Prop(), id: Prop() });

async function seed({ manager }: orm.DataSource) {
  await manager.query("insert into member values (7, 1), (7, 2), (8, 1)");
  await manager.insert(Task, [
    { id: 1, tenant: 7, owner: { tenant: 7, id: 1 }, checker: { tenant: 7, id: 2 } },
    { id: 2, tenant: 7 },
  ]);
  await manager.query("insert into part values (5), (6)");
}

describeEachDatabase("foreign keys", { entities: [Member, Task, Shift, Part, Fitting], seed }, (db) => {
  beforeEach(db.reset);
  const task = async (id: number) => (await db.ds.query(`select * from task where id = ${id}`))[0];

  it("reads a relation that shares a column as absent", async () => {
    const TaskTO = declareTO(
      { read: "from Task t" },
      { id: Prop(), tenant: Expr("t.owner.tenant"), key: Expr("t.owner.id") },
    );
    const where = (condition: string) => db.toMan.createQuery(TaskTO, condition).getResults();
    expect(await where("t.owner is null")).toEqual([{ id: 2, tenant: null, key: null }]);
    expect(await where("t.owner is not null")).toEqual([{ id: 1, tenant: 7, key: 1 }]);
  });

  describe.each([false, true])("with listeners: %s", (listeners) => {
    const taskTO = (set: string, values: object) => {
      const fragments = { id: "t.id = :id", read: "from Task t", write: `update Task t set ${set}`, listeners };
      const member = (path: string) => Ref(() => MemberTO, { path });
      const owner = set.includes("owner.id") ? Prop("owner.id") : member("t.owner");
      const TaskTO = declareTO(fragments, { id: Prop(), tenant: Prop(), owner, checker: member("t.checker") });
      return Object.assign(new TaskTO(), { id: 1 }, values);
    };

    it.each([
      ["t.owner = null", {}, null, 2],
      ["t.owner = :owner", { owner: null }, null, 2],
      ["t.owner.id = :owner", { owner: null }, null, 2],
      ["t.owner = :owner", { owner: { tenant: 7, id: 2 } }, 2, 2],
      ["t.owner.id = :owner", { owner: 2 }, 2, 2],
      ["t.owner = null, t.checker = null", {}, null, null],
      ["t.owner = :owner, t.checker = :checker", { owner: null, checker: { tenant: 7, id: 1 } }, null, 1],
      ["t.owner = :owner, t.checker = :checker", { owner: { tenant: 7, id: 2 }, checker: null }, 2, null],
    ])("keeps the shared column under %s with %j", async (set, values, ownerId, checkerId) => {
      const entity = await db.ds.manager.findOneOrFail(Task, {
        where: { id: 1 },
        relations: { owner: true, checker: true },
      });
      await db.toMan.updateTO(taskTO(set, values));
      expect(await task(1)).toEqual({ id: 1, tenant: 7, ownerId, checkerId });
      const member = (id: number | null) => id && { tenant: 7, id };
      const applied = db.toMan.applyTO(taskTO(set, values), entity);
      expect(applied).toEqual({ id: 1, tenant: 7, owner: member(ownerId), checker: member(checkerId) });
    });

    it("keeps the shared column when a path gives an absent relation", async () => {
      await db.toMan.updateTO(taskTO("t.owner = t.checker", { id: 2 }));
      expect(await task(2)).toEqual({ id: 2, tenant: 7, ownerId: null, checkerId: null });
    });

    it("moves the shared column with the relation", async () => {
      await db.toMan.updateTO(taskTO("t.owner = :owner", { id: 2, owner: { tenant: 8, id: 1 } }));
      expect(await task(2)).toEqual({ id: 2, tenant: 8, ownerId: 1, checkerId: null });
      await db.toMan.updateTO(taskTO("t.tenant = :tenant", { id: 2, tenant: 7 }));
      expect(await task(2)).toEqual({ id: 2, tenant: 7, ownerId: 1, checkerId: null });
    });

    it.each(["t.tenant = :tenant, t.owner.id = :owner", "t.owner.id = :owner, t.tenant = :tenant"])(
      "sets %s",
      async (set) => {
        await db.toMan.updateTO(taskTO("t.owner.id = :owner, t.checker = null", { owner: 2 }));
        await db.toMan.updateTO(taskTO(set, { tenant: 8, owner: 1 }));
        expect(await task(1)).toEqual({ id: 1, tenant: 8, ownerId: 1, checkerId: null });
      },
    );

    it("keeps a shared column that has no property of its own", async () => {
      const member = (path: string) => Ref(() => MemberTO, { path });
      const write = "update Shift s set s.early = :early, s.late = :late";
      const ShiftTO = declareTO(
        { id: "s.id = :id", read: "from Shift s", write, listeners },
        { id: Prop(), early: member("s.early"), late: member("s.late") },
      );
      const one = { tenant: 7, id: 1 };
      for (const [id, early, late] of [
        [1, one, null],
        [2, null, one],
      ] as const) {
        const row = async () => (await db.ds.query(`select * from shift where id = ${id}`))[0];
        await db.toMan.insertTO(Object.assign(new ShiftTO(), { id, early, late }));
        expect(await row()).toEqual({ id, tenant: 7, earlyId: early && 1, lateId: late && 1 });
        await db.toMan.updateTO(Object.assign(new ShiftTO(), { id, early: late, late: early }));
        expect(await row()).toEqual({ id, tenant: 7, earlyId: late && 1, lateId: early && 1 });
        await db.toMan.updateTO(Object.assign(new ShiftTO(), { id, early: null, late: null }));
        expect(await row()).toEqual({ id, tenant: 7, earlyId: null, lateId: null });
      }
    });

    it("refuses two values for the shared column", async () => {
      const values = { id: 2, owner: { tenant: 7, id: 1 }, checker: { tenant: 8, id: 1 } };
      await errorOf(TOValueError, () => db.toMan.updateTO(taskTO("t.owner = :owner, t.checker = :checker", values)));
    });

    it.each([
      ["t.tenant = :tenant, t.owner = :owner", { tenant: 7, owner: null }, null],
      ["t.owner = :owner, t.tenant = :tenant", { tenant: 7, owner: null }, null],
      ["t.tenant = :tenant, t.owner.id = :owner", { tenant: 7, owner: 2 }, 2],
      ["t.owner.id = :owner, t.tenant = :tenant", { tenant: 7, owner: 2 }, 2],
      ["t.owner = :owner, t.checker = null", { owner: { tenant: 7, id: 2 } }, 2],
    ])("inserts %s with %j", async (set, values, ownerId) => {
      await db.toMan.insertTO(taskTO(set, { ...values, id: 3 }));
      expect(await task(3)).toEqual({ id: 3, tenant: 7, ownerId, checkerId: null });
    });

    it("writes a key that points into an embedded key", async () => {
      const write = "update Fitting f set f.part.code.serial = :serial";
      const FittingTO = declareTO(
        { id: "f.id = :id", read: "from Fitting f", write, listeners },
        { id: Prop(), serial: Prop("part.code.serial") },
      );
      const fitting = Object.assign(new FittingTO(), { serial: 5 });
      await db.toMan.insertTO(fitting);
      expect([fitting, await db.ds.query("select part from fitting")]).toEqual([{ id: 1, serial: 5 }, [{ part: 5 }]]);
      await db.toMan.updateTO(Object.assign(fitting, { serial: 6 }));
      expect([fitting, await db.ds.query("select part from fitting")]).toEqual([{ id: 1, serial: 6 }, [{ part: 6 }]]);
      const entity = Object.assign(new Fitting(), { id: 1, part: null });
      expect(db.toMan.applyTO(fitting, entity).part).toEqual({ code: { serial: 6 } });
    });
  });
});
