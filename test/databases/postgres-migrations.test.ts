import { Prop } from "toman";
import { type DataSource, EntitySchema, QueryFailedError } from "typeorm";
import { expect, it } from "vitest";
import { declareTO, describeEachDatabase, errorOf } from "../support";

const Member = new EntitySchema<any>({
  name: "Member",
  columns: {
    id: { type: Number, primary: true },
    role: { type: "enum", enum: ["guest", "admin"], nullable: true },
    wish: { type: String, nullable: true },
    declared: { type: String, collation: "caseless" },
    migrated: { type: String },
  },
});

const setup = {
  entities: [Member],
  prepare: (ds: DataSource) =>
    ds.query("create collation caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false)"),
  seed: (ds: DataSource) =>
    ds.query(`
      alter type member_role_enum rename to rank;
      alter table member alter migrated type varchar collate caseless;
      insert into member values (1, 'guest', 'admin', 'Ann Émile', 'Ann Émile'), (2, null, 'king', 'ann', 'ann'),
        (3, 'guest', null, 'Bo', 'Bo')`),
};

describeEachDatabase(
  "a schema that a migration made",
  (kind) => (kind === "postgres" ? setup : undefined),
  (db) => {
    const MemberTO = declareTO(
      { read: "from Member m order by m.id" },
      { id: Prop(), declared: Prop(), migrated: Prop() },
    );
    const idsOf = (tos: { id: number }[]) => tos.map(({ id }) => id);
    const writing = (value: string) =>
      declareTO(
        { id: "m.id = :id", read: "from Member m", write: `update Member m set m.role = ${value}` },
        { id: Prop(), role: Prop() },
      );

    it.each([
      ["m.wish", 1, "admin"],
      ["m.wish", 3, null],
      ["'guest'", 1, "guest"],
      ["lower('ADMIN')", 1, "admin"],
      ["case when m.id = 1 then :role else 'admin' end", 1, "guest"],
    ])("assigns %s to an enum of another name, in row %i", async (value, id, role) => {
      const RoleTO = writing(value);
      await db.toMan.updateTO(Object.assign(new RoleTO(), { id, role: "guest" }));
      expect(await db.toMan.findTO(RoleTO, id)).toEqual({ id, role });
    });

    it("fails on text that is no member", async () => {
      const RoleTO = writing("m.wish");
      const error = await errorOf(QueryFailedError, () => db.toMan.updateTO(Object.assign(new RoleTO(), { id: 2 })));
      expect(error.message).toContain("invalid input value for enum king");
    });

    it("compares such an enum with a choice of parameters", async () => {
      await db.ds.query("update member set role = 'admin' where id = 1");
      const query = db.toMan.createQuery(MemberTO).where("m.role = coalesce(:a, :b)", { a: null, b: "admin" });
      expect(idsOf(await query.getResults())).toEqual([1]);
    });

    it.each(["declared", "migrated"])("searches a %s nondeterministic collation", async (name) => {
      const query = db.toMan.createQuery(MemberTO);
      expect(idsOf(await query.where(`m.${name} like 'Ann%'`).getResults())).toEqual([1]);
      expect(idsOf(await query.where(`'ann' like m.${name}`).getResults())).toEqual([2]);
      expect(idsOf(await query.where(`locate('an', m.${name}) = 1`).getResults())).toEqual([2]);
      expect(idsOf(await query.filter({ [name]: { startsWith: "AN" } }).getResults())).toEqual([1, 2]);
    });

    it("folds case as a declared collation does", async () => {
      const query = db.toMan.createQuery(MemberTO).filter({ declared: { contains: "éMI" } });
      expect(idsOf(await query.getResults())).toEqual([1]);
    });
  },
);
