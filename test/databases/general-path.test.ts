import { Prop, TOManager, TOQueryError } from "toman";
import { DataSource, EntitySchema } from "typeorm";
import { describe, expect, it } from "vitest";
import { declareTO, errorOf } from "../support";

// Neither server can be run here. These check what is written or refused before a connection is needed.

const Item = new EntitySchema<any>({
  name: "Item",
  columns: {
    id: { type: Number, primary: true },
    name: { type: String, nullable: true },
    sold: { type: Boolean },
    made: { type: Date },
  },
});

class Unconnected extends DataSource {
  static async manager(type: "mssql" | "oracle"): Promise<TOManager> {
    const ds = new Unconnected({ type, driver: {}, entities: [Item] });
    await ds.buildMetadatas();
    return new TOManager(ds);
  }
}

const queryOn = async (type: "mssql" | "oracle", read: string) =>
  (await Unconnected.manager(type)).createQuery(declareTO({ read }, ["value"]));

describe("the general path", () => {
  it.each([
    ["mssql", "select substring(i.name, 1, 2) from Item i", "substring"],
    ["mssql", "select concat(i.name, 'x') from Item i", "concat"],
    ["mssql", "select extract(year from i.made) from Item i", "year"],
    ["mssql", "select i.id > 1 from Item i", "a condition as a value"],
    ["mssql", "select i.id from Item i where i.sold", "a value as a condition"],
    ["mssql", "select i.id from Item i where i.sold = true", "true or false"],
    ["oracle", "select length(i.name) from Item i", "length"],
    ["oracle", "select i.id / 2 from Item i", "a division of integers"],
    ["oracle", "select cast(i.made as date) from Item i", "a cast of a timestamp to date"],
    ["oracle", "select i.id from Item i where not i.sold", "a value as a condition"],
    ["oracle", "select count(i) from Item i group by (select max(j.id) from Item j where j.id < i.id)", "group by"],
  ] as const)("on %s refuses %s", async (type, read, what) => {
    const query = await queryOn(type, read);
    const error = await errorOf(TOQueryError, () => query.toSQL());
    expect(error.message).toContain(`(${type}), toman cannot write ${what}`);
  });

  it("refuses an update and a lock on SQL Server", async () => {
    const toMan = await Unconnected.manager("mssql");
    const ItemTO = declareTO(
      { id: "i.id = :id", read: "from Item i", write: "update Item i set i.name = :name" },
      { id: Prop(), name: Prop() },
    );
    const error = await errorOf(TOQueryError, () => toMan.updateTO(Object.assign(new ItemTO(), { id: 1, name: "a" })));
    expect(error.message).toContain("cannot write a lock, an update or a delete");
  });

  it.each([
    ["oracle", "asc nulls first", `ORDER BY "i"."name" ASC NULLS FIRST`],
    ["oracle", "desc nulls last", `ORDER BY "i"."name" DESC NULLS LAST`],
    ["mssql", "asc nulls last", `ORDER BY (CASE WHEN "i"."name" IS NULL THEN 1 ELSE 0 END) ASC, "i"."name" ASC`],
  ] as const)("on %s keeps %s", async (type, order, sql) => {
    expect((await queryOn(type, `select i.id from Item i order by i.name ${order}`)).toSQL().sql).toContain(sql);
  });

  it("gives SQL Server the order that its limit needs", async () => {
    const query = await queryOn("mssql", "select count(i) from Item i");
    expect(query.limit(1).toSQL().sql).toContain("ORDER BY 1 OFFSET 0 ROWS");
  });
});
