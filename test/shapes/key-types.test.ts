import { Prop, Ref } from "toman";
import { EntitySchema, type EntitySchemaColumnOptions } from "typeorm";
import { expect, it } from "vitest";
import { type DatabaseKind, declareTO, describeEachDatabase } from "../support";

interface KeyType {
  column: EntitySchemaColumnOptions;
  /** Two keys that are nearly equal, as SQL. */
  stored: [string, string];
  /** The same keys as a caller gives them. */
  ids?: [unknown, unknown];
}

const uuid = (last: number) => `0a000000-0000-4000-8000-00000000000${last}`;
const prefixed = {
  from: (id: number | null) => id && `K${id}`,
  to: (id: unknown) => (typeof id === "string" ? Number(id.slice(1)) : id),
};

function keyTypes(kind: DatabaseKind): Record<string, KeyType> {
  const bytes = (hex: string) => (kind === "postgres" ? `'\\x${hex}'` : `x'${hex}'`);
  const fraction = kind === "sqlite" ? "00" : "12300";
  return {
    uuid: {
      column: { type: kind === "postgres" ? "uuid" : "varchar", ...(kind !== "postgres" && { length: 36 }) },
      stored: [`'${uuid(1)}'`, `'${uuid(2)}'`],
      ids: [uuid(1), uuid(2)],
    },
    bigint: {
      column: { type: "bigint" },
      stored: ["9007199254740992", "9007199254740993"],
      ids: ["9007199254740992", 9007199254740993n],
    },
    text: { column: { type: "varchar", length: 20 }, stored: [`'é"1'`, "'[null]'"], ids: ['é"1', "[null]"] },
    date: { column: { type: "date" }, stored: ["'2024-02-29'", "'2024-03-01'"], ids: ["2024-02-29", "2024-03-01"] },
    moment: {
      column:
        kind === "sqlite" ? { type: "datetime" } : { type: kind === "mysql" ? "datetime" : "timestamp", precision: 6 },
      stored: [`'2024-05-01 10:00:00.${fraction}1'`, `'2024-05-01 10:00:00.${fraction}2'`],
    },
    binary: {
      column: kind === "mysql" ? { type: "varbinary", length: 4 } : { type: kind === "sqlite" ? "blob" : "bytea" },
      stored: [bytes("00fe"), bytes("00ff")],
      ids: [Buffer.from([0, 254]), Buffer.from([0, 255])],
    },
    ...(kind === "mysql" && {
      bits: { column: { type: "bit", precision: 16 }, stored: ["258", "259"], ids: [Buffer.from([1, 2]), 259n] },
    }),
    transformed: { column: { type: "integer", transformer: prefixed }, stored: ["1", "2"], ids: ["K1", "K2"] },
  };
}

function entitiesOf(name: string, { column }: KeyType): EntitySchema[] {
  return [
    new EntitySchema<any>({
      name: `${name}_box`,
      columns: { id: { ...column, primary: true }, n: { type: "integer" } },
      relations: { items: { type: "one-to-many", target: `${name}_item`, inverseSide: "box" } },
    }),
    new EntitySchema<any>({
      name: `${name}_item`,
      columns: { n: { type: "integer", primary: true } },
      relations: {
        box: { type: "many-to-one", target: `${name}_box`, inverseSide: "items", joinColumn: { name: "box_id" } },
      },
    }),
  ];
}

describeEachDatabase(
  "keys of other types",
  (kind) => ({
    entities: Object.entries(keyTypes(kind)).flatMap(([name, type]) => entitiesOf(name, type)),
    async seed(ds) {
      for (const [
        name,
        {
          stored: [a, b],
        },
      ] of Object.entries(keyTypes(kind))) {
        await ds.query(`insert into ${name}_box (id, n) values (${a}, 1), (${b}, 2)`);
        await ds.query(`insert into ${name}_item (n, box_id) values (1, ${b}), (2, ${a}), (3, ${b}), (4, null)`);
      }
    },
  }),
  (db) => {
    const boxOf = (name: string) => declareTO({ id: "b.id = :id", read: `select b.n from ${name}_box b` }, ["n"]);
    const numbers = (tos: ({ n: number } | null)[]) => tos.map((to) => to && to.n);

    for (const [name, { ids }] of Object.entries(keyTypes(db.kind))) {
      it(`follows a path and a key to one: ${name}`, async () => {
        const box = boxOf(name);
        const item = declareTO(
          { read: `from ${name}_item i order by i.n` },
          { byPath: Ref(() => box, { path: "i.box" }), byKey: [Prop("box.id"), Ref(() => box)] },
        );
        const tos = await db.toMan.createQuery(item).getResults();
        expect(numbers(tos.map(({ byPath }) => byPath))).toEqual([2, 1, 2, null]);
        expect(numbers(tos.map(({ byKey }) => byKey))).toEqual([2, 1, 2, null]);
        expect(tos[0]!.byKey).toBe(tos[2]!.byPath);
      });

      it(`follows a path to many: ${name}`, async () => {
        const item = declareTO({ read: `select i.n from ${name}_item i` }, ["n"]);
        const box = declareTO(
          { read: `from ${name}_box b order by b.n` },
          {
            all: Ref(() => item, { path: "b.items" }),
            last: Ref(() => item, { path: "b.items", orderBy: "i.n desc", limit: 1 }),
          },
        );
        const tos = await db.toMan.createQuery(box).getResults();
        expect(tos.map(({ all, last }) => [numbers(all), numbers(last)])).toEqual([
          [[2], [2]],
          [[1, 3], [3]],
        ]);
      });

      if (ids)
        it(`finds many: ${name}`, async () => {
          expect(numbers(await db.toMan.findTOs(boxOf(name), [ids[1], { id: null }, ids[0], ids[1]]))).toEqual([
            2,
            null,
            1,
            2,
          ]);
        });
    }

    it("lets the column's collation decide which keys are equal", async () => {
      const found = await db.toMan.findTOs(boxOf("text"), ["[NULL]", "[null]"]);
      expect(numbers(found)).toEqual([db.kind === "mysql" ? 2 : null, 2]);
    });

    if (db.kind === "mysql")
      it("follows a foreign key that differs from its target in case", async () => {
        await db.ds.query("update text_item set box_id = '[NULL]' where n = 3");
        const item = declareTO({ read: "from text_item i" }, { n: Prop(), box: Ref(() => box, { path: "i.box" }) });
        const box: new () => { items: any } = declareTO(
          { id: "b.n = :n", read: "from text_box b" },
          { items: Ref(() => item, { path: "b.items" }) },
        );
        const to = await db.toMan.findTOOrFail(box, 2);
        expect(numbers(to.items)).toEqual([1, 3]);
        expect(to.items[1].box).toBe(to);
      });
  },
);
