import { TOManager } from "toman";
import { DataSource, type DataSourceOptions, EntitySchema } from "typeorm";
import { afterAll, beforeAll, describe, expect, it, vi } from "vitest";
import { type DatabaseKind, declareTO, describeEachDatabase } from "../support";
import { ROWS, storedTexts } from "./stored-texts";

// One is west of UTC. The other is east of it, and moves its clocks by half an hour.
const zones = ["America/New_York", "Australia/Lord_Howe"];

const driverOptions: Record<DatabaseKind, object[]> = {
  sqlite: [{}],
  postgres: [{}, { extra: { options: "-c timezone=Asia/Kolkata" } }],
  mysql: [
    {},
    { timezone: "Z", extra: { decimalNumbers: true } },
    { timezone: "-03:30", extra: { jsonStrings: true } },
    // The driver does not know this form, and takes it for UTC.
    { timezone: "+0530" },
    { dateStrings: true },
    { dateStrings: true, timezone: "+09:00" },
  ],
};

function wideTable(kind: DatabaseKind) {
  const columns = Object.entries(storedTexts[kind]).map(([name, { options }]) => [
    name,
    { ...options, name: `c_${name.toLowerCase()}` },
  ]);
  const Wide = new EntitySchema<any>({
    name: "Wide",
    columns: { id: { type: Number, primary: true }, ...Object.fromEntries(columns) },
  });
  return { entities: [Wide] };
}

describeEachDatabase("a value's round trip", wideTable, (db) => {
  const cases = Object.entries(storedTexts[db.kind]);
  const names = cases.map(([name]) => name);
  const WideTO = declareTO(
    {
      id: "w.id = :id",
      read: `select w.id, ${names.map((name) => `w.${name}`).join()} from Wide w order by w.id`,
      write: `update Wide w set ${names.map((name) => `w.${name} = :${name}`).join()}`,
    },
    ["id", ...names],
  );
  const quote = (text: string) => `'${text.replace(db.kind === "mysql" ? /['\\]/g : /'/g, "$&$&")}'`;
  const bytesOf = (name: string) => {
    const column = `c_${name.toLowerCase()}`;
    if (db.kind === "mysql") return `concat(${column}${name === "float" ? " + 0e0" : ""})`;
    return db.kind === "sqlite" ? `quote(${column})` : `cast(${column} as text)`;
  };
  const stored = () =>
    db.ds.query(`select ${names.map((name) => `${bytesOf(name)} as "${name}"`).join()} from wide order by id`);

  async function fill() {
    const rows = Array.from({ length: ROWS }, (_, id) => [id, ...cases.map(([, { texts }]) => quote(texts[id]!))]);
    const columns = names.map((name) => `c_${name.toLowerCase()}`);
    await db.ds.query("delete from wide");
    await db.ds.query(`insert into wide (id, ${columns.join()}) values ${rows.map((row) => `(${row.join()})`).join()}`);
    await db.ds.query(`insert into wide (id) values (${ROWS})`);
  }

  describe.each(driverOptions[db.kind])("with %j", (options) => {
    let ds: DataSource;
    beforeAll(async () => {
      const warning = vi.spyOn(console, "error").mockReturnValue();
      ds = await new DataSource({ ...db.ds.options, ...options, logger: undefined } as DataSourceOptions).initialize();
      warning.mockRestore();
    });
    afterAll(() => ds.destroy());

    describe.each(zones.flatMap((zone) => [true, false].map((prepared) => ({ zone, prepared }))))(
      "in $zone, prepared: $prepared",
      ({ zone, prepared }) => {
        let toMan: TOManager;
        const read = () => toMan.createQuery(WideTO).getResults();
        beforeAll(() => {
          vi.stubEnv("TZ", zone);
          toMan = new TOManager(ds, { preparedStatements: prepared });
        });
        afterAll(() => void vi.unstubAllEnvs());

        it("leaves the stored bytes as they were", async () => {
          await fill();
          const before = await stored();
          for (const to of await read()) await toMan.updateTO(to);
          expect(await stored()).toEqual(before);
          await toMan.updateTOs(await read());
          expect(await stored()).toEqual(before);
        });

        it("leaves them as they were after JSON too", async () => {
          await fill();
          const before = await stored();
          // JSON has no Infinity, and what it makes of a year before 1 is no request input.
          const isFarOff = (value: unknown) =>
            value === Infinity || value === -Infinity || (value instanceof Date && !/^\d/.test(value.toJSON()));
          const body = (to: object) => Object.fromEntries(Object.entries(to).filter(([, value]) => !isFarOff(value)));
          for (const to of await read())
            await toMan.updateTO(toMan.fromJSON(WideTO, JSON.parse(JSON.stringify(body(to)))));
          expect(await stored()).toEqual(before);
        });

        it("reads the same from another row that it was written to", async () => {
          await fill();
          const tos = await read();
          const moved = tos.map((to) => Object.assign(new WideTO(), to, { id: ROWS - to.id }));
          await toMan.updateTOs(moved);
          expect(await read()).toEqual([...moved].reverse());
          for (const to of tos) await toMan.updateTO(to);
          expect(await read()).toEqual(tos);
        });

        it("finds its row in a filter", async () => {
          await fill();
          const filtered = cases.filter(([, { filters }]) => filters).map(([name]) => name);
          for (const to of (await read()).slice(0, ROWS)) {
            const each = (test: (value: unknown) => object) => filtered.map((name) => ({ [name]: test(to[name]) }));
            const matches = (filter: object) =>
              toMan
                .createQuery(WideTO)
                .filter({ id: to.id, ...filter })
                .getCount();
            const found = await matches({ AND: each((value) => ({ eq: value, gte: value, lte: value })) });
            const listed = await matches({ AND: each((value) => ({ in: [value] })) });
            const missed = await matches({
              OR: ["ne", "gt", "lt"].flatMap((by) => each((value) => ({ [by]: value }))),
            });
            expect({ found, listed, missed }, `row ${to.id}`).toEqual({ found: 1, listed: 1, missed: 0 });
          }
        });
      },
    );
  });
});
