import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { Index, Ref } from "toman";
import { type DataSource, EntitySchema } from "typeorm";
import { afterAll, beforeAll, expect, it } from "vitest";
import { type DatabaseKind, declareTO, describeEachDatabase, type TestDatabase } from "../support";
import { numberedRows } from "../support/numbered-rows";
import { tour, TOUR_ROWS } from "./tour";

class Money {
  constructor(readonly digits: string) {}
  toString() {
    return this.digits;
  }
}

const FIELDS = ["id", "small", "serial", "cost", "ratio", "at", "since", "version"] as const;
const AccountTO = declareTO(
  {
    id: "a.id = :id",
    read: `select ${FIELDS.map((name) => `a.${name}`)} from Account a`,
    write: "update Account a set a.small = :small",
  },
  FIELDS,
);

/** Enough for a stalled stream to use its file. */
const ROWS = 3_000;

function accounts(options: object) {
  const Account = new EntitySchema<any>({
    name: "Account",
    columns: {
      id: { type: Number, primary: true },
      small: { type: "smallint", default: 3 },
      serial: { type: "bigint", default: 42 },
      cost: { type: "decimal", precision: 10, scale: 2, default: 1.5 },
      ratio: { type: "float", default: 1.1 },
      at: { type: "time", default: "10:00:00" },
      since: { type: Date, default: () => "'2024-05-01 12:00:00'" },
      version: { type: "bigint", version: true, default: 1 },
    },
  });
  const seed = (ds: DataSource) =>
    ds.query(`insert into account (id) values ${Array.from({ length: ROWS }, (_, i) => `(${i + 1})`)}`);
  return { entities: [Account], seed, options };
}

function agreesWithFind(db: TestDatabase): void {
  const found = (id: number) => db.ds.getRepository("Account").findOneByOrFail({ id });

  it("reads columns as find() does", async () => {
    expect({ ...(await db.toMan.findTO(AccountTO, 1)) }).toStrictEqual(await found(1));
  });

  it.each(["small", "serial", "cost"])("reads %s under max and coalesce as find() does", async (name) => {
    for (const expr of [`max(a.${name})`, `coalesce(a.${name}, :other)`]) {
      const ValueTO = declareTO({ id: "a.id = :id", read: `select ${expr} from Account a` }, ["value"]);
      const { value } = await db.toMan.findTOOrFail(ValueTO, 1, { other: 0 });
      expect(value).toStrictEqual((await found(1))[name]);
    }
  });

  it("refreshes a version as find() reads it", async () => {
    const account = await db.toMan.findTOOrFail(AccountTO, 2);
    await db.toMan.updateTO(account);
    await db.toMan.updateTO(account);
    expect(account.version).toStrictEqual((await found(2)).version);
    expect(String(account.version)).toBe("3");
  });

  it("gives an inserted TO the version that find() reads", async () => {
    const NewTO = declareTO(
      { id: "a.id = :id", read: "select a.id, a.version from Account a", write: "update Account a set a.id = :id" },
      ["id", "version"],
    );
    const account = Object.assign(new NewTO(), { id: ROWS + 1 });
    await db.toMan.insertTO(account);
    expect(account.version).toStrictEqual((await found(ROWS + 1)).version);
  });

  it("streams the same values to a reader that stalls", async () => {
    const query = db.toMan.createQuery(AccountTO).sort("id");
    const streamed = [];
    for await (const account of query.stream()) if (streamed.push(account) === 1) await sleep(300);
    expect(streamed).toStrictEqual(await query.getResults());
  });
}

const only = (wanted: DatabaseKind, setup: () => any) => (kind: DatabaseKind) =>
  kind === wanted ? setup() : undefined;

type Parse = (text: string) => unknown;
const inIndia: Parse = (text) => new Date(`${text.replace(" ", "T")}+05:30`);
const PARSERS: Record<string, { small?: Parse; big: Parse; decimal: Parse }> = {
  numbers: { big: Number, decimal: Number },
  "bigints and instances": { big: BigInt, decimal: (text) => new Money(text) },
  "text and cents": { small: String, big: String, decimal: (text) => Math.round(Number(text) * 100) },
};

for (const [title, { small, big, decimal }] of Object.entries(PARSERS)) {
  const byOid: Record<number, Parse | undefined> = { 21: small, 20: big, 1700: decimal, 1114: inIndia };
  const types = { getTypeParser: (oid: number) => byOid[oid] ?? pg.types.getTypeParser(oid) };
  describeEachDatabase(
    `a pool's parsers that give ${title}`,
    only("postgres", () => accounts({ extra: { types } })),
    agreesWithFind,
  );

  const byType: Record<string, Parse | undefined> = {
    SHORT: small,
    LONGLONG: big,
    NEWDECIMAL: decimal,
    LONG: Number,
    DATETIME: inIndia,
    FLOAT: (text) => Number(text) * 2,
    TIME: (text) => text.replace("10", "11"),
  };
  const typeCast = (field: any, next: () => unknown) => {
    const parse = byType[field.type];
    const text = parse && field.string();
    return parse ? text && parse(text) : next();
  };
  describeEachDatabase(
    `a typeCast that gives ${title}`,
    only("mysql", () => accounts({ extra: { typeCast } })),
    agreesWithFind,
  );
}

describeEachDatabase(
  "pg's global parsers, set after the first call",
  only("postgres", () => accounts({})),
  (db) => {
    const usual = pg.types.getTypeParser(20);
    beforeAll(async () => {
      await db.toMan.updateTO(await db.toMan.findTOOrFail(AccountTO, 3));
      pg.types.setTypeParser(20, BigInt);
    });
    afterAll(() => pg.types.setTypeParser(20, usual));
    agreesWithFind(db);
  },
);

describeEachDatabase(
  "a parser that is set on each client",
  only("postgres", () => accounts({ poolSize: 1 })),
  (db) => {
    beforeAll(async () => {
      const runner = db.ds.createQueryRunner();
      (await runner.connect()).setTypeParser(20, BigInt);
      await runner.release();
    });
    agreesWithFind(db);
  },
);

describeEachDatabase(
  "a typeCast that changes keys",
  only("mysql", () => ({
    entities: [
      new EntitySchema<any>({
        name: "Post",
        columns: { id: { type: "bigint", primary: true }, slug: { type: String, unique: true }, hits: { type: "int" } },
        relations: { parent: { type: "many-to-one", target: "Post" } },
      }),
    ],
    seed: (ds: DataSource) =>
      ds.query(`insert into post values (9007199254740992, 'even', 0, null),
        (9007199254740993, 'odd', 0, null), (9007199254740994, 'reply', 0, 9007199254740993)`),
    options: {
      extra: { typeCast: (field: any, next: () => unknown) => (field.type === "LONGLONG" ? Number(next()) : next()) },
    },
  })),
  (db) => {
    const PostTO: any = declareTO(
      { id: "p.slug = :slug", read: "select p.id, p.slug from Post p", write: "update Post p set p.hits = p.hits + 1" },
      { id: Index(0), slug: Index(1), parent: Ref(() => PostTO, { path: "p.parent" }) },
    );

    it("leads no write, ref or page to another row", async () => {
      await db.toMan.updateTO(await db.toMan.findTOOrFail<any>(PostTO, "odd"));
      expect(await db.ds.query("select slug from post where hits = 1")).toEqual([{ slug: "odd" }]);
      expect((await db.toMan.findTOOrFail<any>(PostTO, "reply")).parent.slug).toBe("odd");
      const query = db.toMan.createQuery<any>(PostTO).sort("id");
      const { next } = await query.getPage({ size: 2 });
      expect((await query.getPage({ size: 2, after: next })).items.map(({ slug }) => slug)).toEqual(["reply"]);
    });
  },
);

const formatted: string[] = [];
function queryFormat(this: any, sql: string, values: unknown[] = []): string {
  formatted.push(sql);
  let i = 0;
  return sql.replace(/\?/g, () => this.escape(values[i++]));
}

describeEachDatabase(
  "a queryFormat",
  only("mysql", () => numberedRows(TOUR_ROWS, { extra: { queryFormat } })),
  (db) => {
    it("formats every statement", async () => {
      const statements = await db.statementsOf(() => tour(db.toMan));
      expect(formatted).toEqual(expect.arrayContaining(statements.map(({ sql }) => sql)));
    });
  },
);
