import { type TOQuery, TOQueryError } from "toman";
import { type DataSource, EntitySchema } from "typeorm";
import { expect, it } from "vitest";
import { type DatabaseKind, type DatabaseSetup, declareTO, describeEachDatabase, errorOf } from "../support";

const ownColumns: Record<DatabaseKind, Record<string, object>> = {
  sqlite: {},
  postgres: Object.fromEntries(
    ["point", "xml", "date", "time", "real", "interval", "inet", "macaddr", "varbit"].map((type) => [
      type,
      { type, nullable: true },
    ]),
  ),
  mysql: { point: { type: "point", nullable: true }, flags: { type: "set", enum: ["z", "a", "m"] } },
};

function notes(kind: DatabaseKind): DatabaseSetup {
  const columns: any = {
    id: { type: Number, primary: true },
    body: { type: "text", nullable: true },
    link: { type: "varchar", length: 600 },
    essay: { type: "text" },
    cost: { type: "decimal", precision: 8, scale: 2, nullable: true },
    serial: { type: "bigint" },
    ...ownColumns[kind],
  };
  const Note = new EntitySchema<any>({ name: "Note", columns });
  const rows = [..."cabac"].map((letter, i) => ({
    id: i + 1,
    body: i === 3 ? null : "x".repeat(900) + letter,
    link: "x".repeat(300) + letter,
    essay: "x".repeat(3_000) + letter,
    cost: i === 0 ? "1.50" : null,
    serial: "5",
    flags: [["z"], ["a", "m"], [], ["z", "m"], ["a"]][i],
  }));
  return { entities: [Note], seed: async (ds: DataSource) => void (await ds.manager.insert(Note, rows)) };
}

const valueTO = (value: string) =>
  declareTO({ id: "n.id = :id", read: `select n.id, ${value} from Note n` }, ["id", "value"]);

async function pagedIds(query: TOQuery<{ id: number }>): Promise<number[]> {
  const ids: number[] = [];
  for (let after: string | null = null; ids.length < 20;) {
    const page = await query.getPage({ size: 1, after });
    ids.push(...page.items.map(({ id }) => id));
    if (!(after = page.next)) break;
  }
  return ids;
}

describeEachDatabase("unusual columns", notes, (db) => {
  const over = (value: string) => db.toMan.createQuery(valueTO(value));

  it.each([
    ["n.body", [2, 3, 1, 5, 4]],
    ["lower(n.body)", [2, 3, 1, 5, 4]],
    ["n.link", [2, 4, 3, 1, 5]],
  ])("pages in order where texts share a long start: %s", async (value, ids) => {
    expect(await pagedIds(over(value).sort("value"))).toEqual(ids);
    expect(await pagedIds(over(value).sort("-value"))).toEqual([...ids].reverse());
    expect((await over(value).sort("value").limit(2).getResults()).map(({ id }) => id)).toEqual(ids.slice(0, 2));
  });

  it("loses no row or group where texts differ only at their far end", async () => {
    expect((await pagedIds(over("n.essay").sort("value"))).sort()).toEqual([1, 2, 3, 4, 5]);
    const Group = declareTO({ read: "select min(n.id), n.body from Note n group by n.body" }, ["id", "body"]);
    expect(await pagedIds(db.toMan.createQuery(Group).sort("body"))).toEqual([2, 3, 1, 4]);
  });

  it("takes more conditions than SQLite nests", async () => {
    const AND = Array.from({ length: 1_500 }, (_, i) => ({ id: { ne: i + 2 } }));
    let query = over("n.id");
    for (const part of [AND.slice(0, 750), AND.slice(750)]) query = query.filter({ AND: part });
    expect(await query.getCount()).toBe(1);
  });

  if (db.kind === "sqlite") return;

  it.each([
    [1, ":other", "1.50"],
    [2, ":other", "2.125"],
    [2, "0", "0.00"],
  ])("keeps a decimal's scale under coalesce: row %i with %s", async (id, other, value) => {
    const found = await db.toMan.findTO(valueTO(`coalesce(n.cost, ${other})`), id, { other: "2.125" });
    expect(found?.value).toBe(value);
  });

  it.each(db.kind === "postgres" ? ["point", "xml"] : ["point"])("refuses to sort or compare %s", async (name) => {
    const query = over(`n.${name}`);
    expect((await errorOf(TOQueryError, () => query.sort("value").getResults())).message).toContain(name);
    await errorOf(TOQueryError, () => query.filter({ value: "(1,2)" }).getResults());
    expect(await query.filter({ value: null }).getCount()).toBe(5);
  });

  if (db.kind === "mysql") {
    it("pages over a set by its text", async () => {
      expect(await pagedIds(over("n.flags").sort("value"))).toEqual([3, 5, 2, 1, 4]);
    });
    return;
  }

  it.each([
    ["date", "0000-01-01", ["0001-01-01"]],
    ["time", "25:00", ["24:00", "23:59:59.5"]],
    ["real", "1e300", ["1e38", "0"]],
    ["interval", "2 fortnights", ["1 year 2 mons -3 days 04:05:06.5", "P1Y2MT3H", "@ 5 min ago", "90"]],
    ["inet", "10.0.0.256", ["10.0.0.1/8", "2001:db8::1/64"]],
    ["inet", { eq: { host: "a" } }, []],
    ["macaddr", "08:00", ["08:00:2b:01:02:03", "0800.2b01.0203"]],
    ["varbit", "012", ["0101", ""]],
  ])("refuses what a %s cannot hold, such as %s", async (name, bad, good) => {
    await errorOf(TOQueryError, () => over(`n.${name}`).filter({ value: bad }).getCount());
    expect(await over(`n.${name}`).filter({ value: good }).getCount()).toBe(0);
  });
});

describeEachDatabase(
  "a driver that parses exact numbers",
  (kind) =>
    kind === "mysql"
      ? { ...notes(kind), options: { bigNumberStrings: false, extra: { decimalNumbers: true } } }
      : undefined,
  (db) => {
    it.each(["serial", "cost"])("gives %s under coalesce as find() does", async (name) => {
      const note = await db.ds.getRepository("Note").findOneByOrFail({ id: 1 });
      expect((await db.toMan.findTO(valueTO(`coalesce(n.${name}, 0)`), 1))?.value).toBe(note[name]);
    });
  },
);
