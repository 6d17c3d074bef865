import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { EntitySchema, type DataSource, type EntitySchemaOptions } from "typeorm";
import { expect, it } from "vitest";
import { describeEachDatabase } from "../support";
import { useProjects } from "./user-project";

const project = useProjects();

type Options = EntitySchemaOptions<any>;

const id = { type: "integer", primary: true } as const;
const text = { type: "varchar", length: 20 } as const;
const SHOP: Options[] = [
  {
    name: "Shop",
    columns: {
      id: { ...id, generated: true },
      name: { ...text, unique: true },
      tenant: { type: "integer" },
      open: { type: "boolean", default: true },
      price: { type: "decimal", precision: 8, scale: 2, nullable: true },
      big: { type: "bigint", nullable: true },
      size: { type: "simple-enum", enum: ["s", "l"], nullable: true },
      meta: { type: "simple-json", nullable: true },
      day: { type: "date", nullable: true },
      token: { type: "varchar", generated: "uuid" },
      version: { type: "integer", version: true },
      deletedAt: { type: Date, deleteDate: true },
    },
    relations: {
      items: { type: "one-to-many", target: "Item", inverseSide: "shop" },
      tags: { type: "many-to-many", target: "Tag", joinTable: true },
    },
  },
  {
    name: "Item",
    columns: { id, label: text },
    relations: { shop: { type: "many-to-one", target: "Shop", inverseSide: "items" } },
  },
  { name: "Tag", columns: { id } },
  {
    name: "Legacy",
    columns: {
      id,
      rank: { type: "integer", nullable: true },
      code: text,
      amount: text,
      note: text,
      short: { ...text, length: 5 },
      ignored: { ...text, nullable: true },
      owner: text,
    },
  },
  { name: "Renamed", columns: { id, title: text } },
];

const SOUND = `
import { Expr, Prop, Ref, TO } from "toman";
@TO({ id: "i.id = :id", read: "from Item i", write: "update Item i set i.label = :label" })
export class ItemTO { @Prop() id!: number; @Prop() label!: string; }
@TO({
  id: "s.id = :id",
  read: "from Shop s where s.name not in (:...hidden) and s.name <> 'it''s ? $1 :x' and (:any is null or s.tenant / :any > 1)",
  write: "update Shop s set s.name = :name, s.price = :price, s.size = :size, s.meta = :meta, s.day = :day, s.items = :items, s.tags = :tagIds",
})
export class ShopTO {
  ${["id", "name", "open", "price", "big", "size", "meta", "day", "token", "version"].map((name) => `@Prop() ${name}: unknown;`).join(" ")}
  @Ref(() => ItemTO, { path: "s.items", owned: true }) items!: ItemTO[];
  @Prop("tags.id") tagIds!: number[];
  @Expr("upper(s.name)") loud!: string;
}`;

// The entities of a database that has drifted from them.
const DRIFTED = `
import { Column, Entity, PrimaryColumn } from "typeorm";
@Entity() export class Legacy {
  @PrimaryColumn("integer") id!: number;
  @Column("integer") rank!: number;
  @Column({ length: 20, unique: true }) code!: string;
  @Column("integer") amount!: number;
  @Column("varchar", { length: 20, nullable: true }) note!: string | null;
  @Column({ length: 20 }) short!: string;
  @Column("integer") ignored!: number;
}
@Entity() export class Renamed { @PrimaryColumn("integer") id!: number; @Column() titel!: string; }
@Entity() export class Gone { @PrimaryColumn("integer") id!: number; }
export const entities = [Legacy, Renamed, Gone];`;

const OVER_DRIFTED = `
import { Expr, Prop, TO } from "toman";
@TO({ id: "l.id = :id", read: "from Legacy l", write: "update Legacy l set l.note = :note, l.short = :short" })
export class LegacyTO { ${["id", "rank", "code", "amount", "note", "short"].map((name) => `@Prop() ${name}: unknown;`).join(" ")} }
@TO({ read: "from Renamed r" }) export class RenamedTO { @Prop() titel!: string; }
@TO({ read: "from Gone g" }) export class GoneTO { @Prop() id!: number; }
@TO({ read: "from Legacy l" }) export class CallingTO { @Expr("function('no_such_function', l.id)") value: unknown; }`;

/** With every option that changes a database, and a module that tries to as well. */
function dataSourceModule(connection: object, entities: string): string {
  return `
    import { BaseEntity, Column, DataSource, Entity, EntitySchema, PrimaryColumn } from "typeorm";
    import * as drifted from "./drifted.js";
    @Entity("tag") class ActiveTag extends BaseEntity { @PrimaryColumn("integer") id!: number; }
    class Wipe1700000000000 { async up(runner: any) { await runner.query("delete from tag"); } async down() {} }
    const dataSource = new DataSource({
      ...${JSON.stringify(connection)}, entities: [...${entities}, ActiveTag],
      synchronize: true, dropSchema: true, migrationsRun: true, migrations: [Wipe1700000000000],
      cache: true, enableWAL: true, extensions: ["citext"],
      prepareDatabase: (db: any) => db.exec("create table made_by_hook (id integer)"),
    } as any);
    void dataSource.initialize();
    setInterval(() => void Promise.allSettled([dataSource.query("delete from tag"), ActiveTag.delete(1)]), 2);
    export default dataSource;`;
}

async function stateOf(ds: DataSource) {
  const { type, database } = ds.options;
  if (type === "better-sqlite3") return readFileSync(database).toString("base64");
  const objects =
    type === "postgres"
      ? "select oid::text from pg_class where relnamespace = 'public'::regnamespace union select extname::text from pg_extension order by 1"
      : "select table_name, column_name, column_type from information_schema.columns where table_schema = database() order by 1, 2";
  return [await ds.query(objects), await ds.query("select * from tag"), await ds.query("select * from shop")];
}

const setup = {
  entities: SHOP.map((options) => new EntitySchema(options)),
  seed: (ds: DataSource) => ds.manager.insert("Tag", { id: 1 }),
};

describeEachDatabase("check --connect", setup, (db) => {
  async function check(entities: string, source: string, ...args: string[]) {
    const { type, url, database } = db.ds.options as { type: string; url?: string; database?: string };
    const user = project({
      "src/data-source.ts": dataSourceModule({ type, url, database }, entities),
      "src/drifted.ts": DRIFTED,
      "src/to.ts": source,
      "src/scopes.ts": `export const scopes = ["from Shop s where s.tenant = :tenant"];`,
    });
    const before = await stateOf(db.ds);
    const result = user.run("check", "--connect", ...args, "src/to.ts");
    expect(await stateOf(db.ds)).toEqual(before);
    return result;
  }

  it("prepares every statement of sound classes, and changes nothing", async () => {
    const written = JSON.stringify(SHOP, (_, value) => (value === Date ? "Date" : value)).replace('"Date"', "Date");
    const entities = `${written}.map((options: any) => new EntitySchema(options))`;
    const { status, output } = await check(entities, SOUND, "--scopes", "src/scopes.ts");
    expect([status, output]).toEqual([0, expect.not.stringMatching(/"\."|unique only/)]);
    expect(Number(/prepared (\d+) statements/.exec(output)?.[1])).toBeGreaterThanOrEqual(17);
  });

  it("reports where the database is not as the entities say, at the entity's property", async () => {
    const { status, output } = await check("drifted.entities", OVER_DRIFTED);
    const finding = (place: string, text: RegExp) => expect.stringMatching(new RegExp(`^src/${place}: ${text.source}`));
    expect([status, output.split("\n").slice(0, -2)]).toEqual([
      1,
      [
        finding(
          "drifted.ts:3:24",
          /warning: Legacy: "legacy"."owner" is NOT NULL with no default.*Add it to the entity/,
        ),
        finding("drifted.ts:5:22", /error: Legacy.rank: .* NOT NULL only in the entity.*Add nullable: true/),
        finding("drifted.ts:6:41", /warning: Legacy.code: \("code"\) is unique only in the entity/),
        finding("drifted.ts:7:22", /error: Legacy.amount: .*\(20\) in the database, and int\w* in the entity/),
        finding("drifted.ts:8:54", /warning: Legacy.note: .* NOT NULL only in the database/),
        ...(db.kind === "sqlite" ? [] : [finding("drifted.ts:9:27", /warning: Legacy.short: .* holds 5 characters/)]),
        finding(
          "drifted.ts:12:83",
          /error: Renamed.titel: .* no column "titel", which RenamedTO uses. If it is "title"/,
        ),
        finding("drifted.ts:13:24", /error: Gone: The database has no table "gone", which GoneTO uses/),
        finding("to.ts:7:45", /error: CallingTO: The database cannot prepare "list": .*no_such_function/),
      ],
    ]);
  });
});

it.each([
  [{ type: "better-sqlite3", database: "data/new.sqlite" }, "There is no file data/new.sqlite."],
  [{ type: "better-sqlite3", database: ":memory:" }, "It is in memory"],
  [{ type: "sqljs" }, "--connect works with postgres, mysql, mariadb, better-sqlite3, and not sqljs"],
])("says why it cannot look at %j, and makes no file", (connection, reason) => {
  const user = project({
    "source.cjs": `const { DataSource, EntitySchema } = require("typeorm");
      const Tag = new EntitySchema({ name: "Tag", columns: { id: { type: Number, primary: true } } });
      module.exports = new DataSource({ ...${JSON.stringify(connection)}, entities: [Tag] });`,
    "to.cjs": `const { Index, TO } = require("toman");
      class TagTO {}
      Index(0)(TagTO.prototype, "id");
      TO({ read: "select t.id from Tag t" })(TagTO);`,
  });
  expect(user.toman("check", "--connect", "-d", "source.cjs", "to.cjs")).toEqual({
    status: 2,
    output: expect.stringContaining(reason),
  });
  expect(existsSync(join(user.folder, "data"))).toBe(false);
});
