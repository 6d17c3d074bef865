import { Prop, TOConflictError } from "toman";
import { type DataSource, EntitySchema } from "typeorm";
import { beforeEach, expect, it } from "vitest";
import { declareTO, describeEachDatabase, errorOf } from "../support";

for (const createForeignKeyConstraints of [true, false]) {
  const columns = { id: { type: Number, primary: true }, version: { type: Number, version: true } } as const;
  const link = (target: string, inverseSide: string, name?: string) =>
    ({
      ...{ type: "many-to-many", target, inverseSide, createForeignKeyConstraints, onDelete: "NO ACTION" },
      ...(name && { joinTable: { name, joinColumn: { name: "a" }, inverseJoinColumn: { name: "b" } } }),
    }) as any;
  const entities = [
    new EntitySchema<any>({
      name: "Post",
      columns,
      relations: {
        tags: link("Tag", "posts", "tagged"),
        cites: link("Post", "citedBy", "cited"),
        citedBy: link("Post", "cites"),
      },
    }),
    new EntitySchema<any>({ name: "Tag", columns, relations: { posts: link("Post", "tags") } }),
  ];
  const seed = async (ds: DataSource) => {
    for (const table of ["post", "tag"]) await ds.query(`insert into ${table} values (1, 1), (2, 1), (3, 1)`);
    for (const table of ["tagged", "cited"])
      await ds.query(`insert into ${table} values (1, 1), (1, 2), (2, 1), (2, 3)`);
  };

  describeEachDatabase(
    `link rows ${createForeignKeyConstraints ? "with" : "without"} constraints`,
    { entities, seed },
    (db) => {
      beforeEach(db.reset);
      const links = async (table: string) =>
        (await db.ds.query(`select a, b from ${table} order by a, b`)).map(({ a, b }: any) => `${a}${b}`).join(" ");
      const first = (entity: string, listeners: boolean, version = 1) => {
        const fragments = {
          id: "e.id = :id",
          read: `from ${entity} e`,
          write: `update ${entity} e set e.id = :id`,
          listeners,
        };
        return Object.assign(new (declareTO(fragments, { id: Prop(), version: Prop() }))(), { id: 1, version });
      };

      it.each([false, true])("go with a row of either side, with listeners: %s", async (listeners) => {
        await db.toMan.deleteTO(first("Tag", listeners));
        expect(await links("tagged")).toBe("12 23");
        await db.toMan.deleteTO(first("Post", listeners));
        expect([await links("tagged"), await links("cited")]).toEqual(["23", "23"]);
      });

      it("stay when the delete fails", async () => {
        await errorOf(TOConflictError, () => db.toMan.deleteTO(first("Post", false, 2)));
        expect(await links("tagged")).toBe("11 12 21 23");
      });
    },
  );
}
