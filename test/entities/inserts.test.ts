import { Expr, Prop, TOError, TOValueError } from "toman";
import { type DataSource, EntitySchema } from "typeorm";
import { beforeEach, describe, expect, it } from "vitest";
import { type DatabaseKind, declareTO, describeEachDatabase, errorOf } from "../support";

const name = { type: String, nullable: true };
const entitiesOn = (kind: DatabaseKind) => [
  new EntitySchema<any>({ name: "Shop", columns: { id: { type: Number, primary: true }, keeper: { type: String } } }),
  new EntitySchema<any>({
    name: "Item",
    columns: {
      id: { type: Number, primary: true, generated: true },
      name,
      state: { type: String, default: "draft" },
      price: { type: Number, nullable: true },
      version: { type: Number, version: true },
    },
    relations: { shop: { type: "many-to-one", target: "Shop" } },
  }),
  new EntitySchema<any>({ name: "Token", columns: { id: { type: "uuid", primary: true, generated: "uuid" }, name } }),
  new EntitySchema<any>({
    name: "Big",
    columns: { id: { type: kind === "sqlite" ? "integer" : "bigint", primary: true, generated: true }, name },
  }),
  new EntitySchema<any>({
    name: "Wide",
    columns: { id: { type: "bigint", primary: true }, name, n: { type: Number, default: 4 } },
  }),
];
const seed = (ds: DataSource) => ds.query("insert into shop values (1, 'ann'), (2, 'bob')");
const make = (Cls: new () => any, values: object) => Object.assign(new Cls(), values);

// TypeORM's "mysql" driver uses no RETURNING, whatever the server.
for (const asMysql of [false, true]) {
  const setup = (kind: DatabaseKind) =>
    asMysql && kind !== "mysql"
      ? undefined
      : { entities: entitiesOn(kind), seed, options: asMysql ? { type: "mysql" as const } : {} };

  describeEachDatabase(asMysql ? "inserts with no RETURNING" : "inserts", setup, (db) => {
    beforeEach(db.reset);

    describe.each([false, true])("with listeners: %s", (listeners) => {
      const itemTO = (rule: string, where = "") =>
        declareTO(
          {
            id: `i.id = :id${rule && ` and ${rule}`}`,
            read: "from Item i",
            write: `update Item i set i.name = :name, i.price = :price, i.shop.id = :shopId${where && ` where ${where}`}`,
            listeners,
          },
          {
            ...{ id: Prop(), name: Prop(), state: Prop(), price: Prop(), version: Prop(), shopId: Prop() },
            ...{ keeper: Prop("shop.keeper"), double: Expr("i.price * 2") },
          },
        );
      const namedTO = (entity: string, fields = {}) =>
        declareTO(
          { id: "e.id = :id", read: `from ${entity} e`, write: `update ${entity} e set e.name = :name`, listeners },
          { id: Prop(), name: Prop(), ...fields },
        );

      it("leave the TO as its row is", async () => {
        const ItemTO = itemTO("");
        const item = make(ItemTO, { id: 50, price: 3, shopId: 1, state: "sold", version: 9, keeper: "me", double: 1 });
        await db.toMan.insertTO(item);
        expect(item).toEqual({
          id: 1,
          name: null,
          state: "draft",
          price: 3,
          version: 1,
          shopId: 1,
          keeper: "ann",
          double: 6,
        });
        expect(await db.toMan.findTO(ItemTO, 1)).toEqual(item);
      });

      it.each([
        ["i.shop.keeper = :user", "", { user: "ann" }],
        ["", "i.shop.keeper = :user", { user: "ann" }],
        ["", "i.shop.id = :mine", { mine: 1 }],
        ["i.shop.id in (:mine)", "", { mine: [1, 3] }],
        ["", "i.price < :limit or i.shop.id = :mine", { limit: 2, mine: 1 }],
        ["", "exists (select s from Shop s where s.id = i.shop.id and s.keeper = :user)", { user: "ann" }],
      ])("meet a rule on params: %s%s", async (rule, where, params) => {
        const ItemTO = itemTO(rule, where);
        const foreign = make(ItemTO, { price: 5, shopId: 2 });
        await errorOf(TOValueError, () => db.toMan.insertTO(foreign, params));
        await db.toMan.insertTO(make(ItemTO, { name: "own", price: 5, shopId: 1 }), params);
        expect([foreign.id, await db.ds.query("select name from item")]).toEqual([undefined, [{ name: "own" }]]);
      });

      it("take a value that params fix, over the body's", async () => {
        const item = make(itemTO("i.state = :state"), { state: "sold" });
        await db.toMan.insertTO(item, { state: "held" });
        expect([item.state, await db.ds.query("select state from item")]).toEqual(["held", [{ state: "held" }]]);
      });

      it("show no value of params in an error, nor do the other writes", async () => {
        const ItemTO = itemTO("i.shop.keeper = :user", "i.price < :limit");
        await db.toMan.insertTO(make(ItemTO, { price: 1, shopId: 1 }), { user: "ann", limit: 2 });
        const attempts = [
          { user: "hush", limit: 98765 },
          { user: "ann", limit: "hush" },
          { user: "ann", limit: -98765 },
          { user: "ann", limit: 2, price: "hush" },
          { user: "ann", limit: 2, id: 98765, price: 98765 },
          { user: "ann", limit: 2, version: 98765, price: 98765 },
        ];
        for (const [i, params] of attempts.entries()) {
          for (const method of i === 3 ? ["insertTO", "updateTO"] : ["insertTO", "updateTO", "deleteTO"]) {
            const to = make(ItemTO, { id: 1, version: 1, price: 1, shopId: 1 });
            const error = await errorOf(TOError, () => (db.toMan as any)[method](to, params));
            expect(error.message + JSON.stringify(error)).not.toMatch(/hush|98765/);
          }
        }
      });

      it("give back a generated UUID", async () => {
        const token = make(namedTO("Token"), { name: "a" });
        await db.toMan.insertTO(token);
        expect(await db.ds.query("select id, name from token")).toEqual([{ ...token }]);
      });

      it("keep every digit of a big key", async () => {
        const wide = make(namedTO("Wide", { n: Prop() }), { id: "9007199254740993" });
        await db.toMan.insertTO(wide);
        expect(wide).toEqual({ id: "9007199254740993", name: null, n: 4 });

        await db.ds.query("insert into big (id) values (9007199254740992)");
        if (db.kind === "postgres") await db.ds.query("select setval('big_id_seq', 9007199254740992)");
        const BigTO = namedTO("Big");
        const big = make(BigTO, { name: "next" });
        await db.toMan.insertTO(big);
        expect(String(big.id)).toBe("9007199254740993");
        expect(await db.toMan.findTO(BigTO, big.id)).toEqual(big);
      });
    });
  });
}
