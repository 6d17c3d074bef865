import { randomBytes } from "node:crypto";
import { Prop } from "toman";
import { EntitySchema } from "typeorm";
import { beforeEach, expect, test } from "vitest";
import { declareTO, describeEachDatabase } from "../support";

const Reading = new EntitySchema<any>({
  name: "Reading",
  columns: {
    id: { type: Number, primary: true, generated: true },
    level: { type: "real", nullable: true },
    note: { type: "text", nullable: true },
  },
});
const onPostgres = { entities: [Reading], options: { poolSize: 1, extra: { binary: true } } };

describeEachDatabase(
  "rows that are written together",
  (kind) => (kind === "postgres" ? onPostgres : undefined),
  (db) => {
    beforeEach(db.reset);
    const writing = (set: string) =>
      declareTO(
        { id: "r.id = :id", read: "from Reading r order by r.id", write: `update Reading r set ${set}` },
        { id: Prop(), level: Prop(), note: Prop() },
      );
    const thirds = (cls: new () => object) =>
      [1 / 3, 2 / 3].map((level) => Object.assign(new cls(), { level, note: "a" }));
    const ReadingTO = writing("r.level = :level, r.note = :note");
    const stored = () => db.toMan.createQuery(ReadingTO).getResults();

    test("are read back rightly under pg's binary option", async () => {
      const tos: any[] = thirds(ReadingTO);
      await db.toMan.insertTOs(tos);
      expect(await db.toMan.findTO(ReadingTO, tos[1]!.id)).toMatchObject({ id: expect.any(Number), note: "a" });
    });

    test("keep all their digits once a real column has been widened", async () => {
      await db.toMan.insertTOs(thirds(ReadingTO));
      await db.ds.query("delete from reading; alter table reading alter level type double precision");
      await db.toMan.insertTOs(thirds(ReadingTO));
      expect((await stored()).map(({ level }) => level)).toEqual([1 / 3, 2 / 3]);
    });

    test("each run their own subquery", async () => {
      await db.toMan.insertTOs(thirds(ReadingTO).slice(1));
      const drawn = "(select concat(function('random'), max(o.note)) from Reading o)";
      await db.toMan.insertTOs(thirds(writing(`r.level = :level, r.note = ${drawn}`)));
      expect(new Set((await stored()).map(({ note }) => note)).size).toBe(3);
    });

    test("need no right to read their columns, under any plan", async () => {
      const role = `writer_${randomBytes(4).toString("hex")}`;
      const work = db.toMan.transaction(async (tx) => {
        await tx.entityManager.query(
          `create role ${role}; grant insert, select (id) on reading to ${role}; grant usage on reading_id_seq to ${role};
           set local role ${role}; set local plan_cache_mode = force_generic_plan`,
        );
        await tx.insertTOs(thirds(ReadingTO));
        throw new Error("undo the role");
      });
      await expect(work).rejects.toThrow("undo the role");
    });
  },
);

const UUID = "0a1b2c3d-1111-4222-8333-44445555aaaa";
// The entity's type, the table's type, the stored key, and the other spelling that is asked for.
const keyColumns = [
  ["varchar", "uuid", UUID, UUID.toUpperCase(), true],
  ["varchar", "inet6", "2001:db8::1", "2001:DB8:0::1", true],
  ["uuid", "uuid", UUID, UUID.toUpperCase(), true],
  ["uuid", "char(36) collate utf8mb4_bin", UUID, UUID.toUpperCase(), false],
  ["varchar", "varchar(9) collate utf8mb4_nopad_bin", "a", "a ", false],
  ["varchar", "varchar(9) collate utf8mb4_unicode_ci", "é?", "E? ", true],
] as const;
const onMariaDb = {
  entities: keyColumns.map(
    ([type], i) =>
      new EntitySchema<any>({
        name: `Keyed${i}`,
        synchronize: false,
        columns: { id: { type: Number, primary: true }, code: { type } },
      }),
  ),
  options: { type: "mariadb" as const },
};

describeEachDatabase(
  "many keys on MariaDB",
  (kind) => (kind === "mysql" ? onMariaDb : undefined),
  (db) => {
    for (const [i, [declared, actual, code, spelling, isEqual]] of keyColumns.entries())
      test(`match as one does, where a ${declared} is stored as ${actual}`, async ({ skip }) => {
        const [{ version }] = await db.ds.query("select version() as version");
        if (!version.includes("MariaDB")) skip();
        await db.ds.query(`create table keyed${i} (id int primary key, code ${actual})`);
        await db.ds.query(`insert into keyed${i} values (1, ?)`, [code]);
        const cls = declareTO({ id: "k.code = :code", read: `from Keyed${i} k` }, { id: Prop() });
        const other = isEqual ? { id: 1 } : null;
        expect(await db.toMan.findTO(cls, spelling)).toEqual(other);
        expect(await db.toMan.findTOs(cls, [code, spelling])).toEqual([{ id: 1 }, other]);
      });
  },
);
