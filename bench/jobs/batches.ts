import assert from "node:assert/strict";
import type { DatabaseName } from "../support/database";
import { Invoice, InvoiceTO, Line, LineTO, Reading, ReadingTO } from "../support/invoices";
import { race, type Contender } from "../support/measure";
import type { Run } from "../support/peers";
import type { Job } from "./job";

const READINGS = 5_000;
const A_THIRD = 17;
const ROWS_IN_STATEMENT = 1_000;

const repeated = (part: string, count: number, separator = ", "): string => Array(count).fill(part).join(separator);

/** The quickest plain way on each database. `columns` maps names to PostgreSQL's types. Gives the new keys. */
async function insertByHand(database: DatabaseName, run: Run, table: string, columns: object, rows: unknown[][]) {
  const into = `insert into ${table} (${Object.keys(columns).join(", ")})`;
  const tuple = `(${repeated("?", rows[0]!.length)})`;
  if (database === "SQLite") {
    const sql = `${into} values ${tuple}`;
    return rows.map((row): number => run(sql, row).lastInsertRowid);
  }
  if (database === "PostgreSQL") {
    const arrays = Object.values(columns).map((type) => `?::${type}[]`);
    const values = arrays.map((_, i) => rows.map((row) => row[i]));
    return (await run(`${into} select * from unnest(${arrays.join(", ")}) returning id`, values)).flat() as number[];
  }
  const keys: number[] = [];
  for (let i = 0; i < rows.length; i += ROWS_IN_STATEMENT) {
    const chunk = rows.slice(i, i + ROWS_IN_STATEMENT);
    const values: unknown[] = [];
    for (const row of chunk) values.push(...row);
    for (const [id] of await run(`${into} values ${repeated(tuple, chunk.length)} returning id`, values)) keys.push(id);
  }
  return keys;
}

export const insertMany: Job = async ({ toMan, ds, byHand, drizzle, name: database, tables: { reading } }) => {
  const made = (): ReadingTO[] =>
    Array.from({ length: READINGS }, (_, i) => {
      const to = new ReadingTO();
      to.sensor = `sensor ${i % 97}`;
      to.remark = i % 4 === 0 ? null : `remark ${i}`;
      to.amount = i;
      return to;
    });
  const contenders: Record<string, Contender> = {
    driver: () =>
      byHand.transaction(async (run) => {
        const tos = made();
        const rows = tos.map(({ sensor, remark, amount }) => [sensor, remark, amount]);
        const columns = { sensor: "text", remark: "text", amount: "int" };
        (await insertByHand(database, run, "reading", columns, rows)).forEach((id, i) => (tos[i]!.id = id));
      }),
    toman: () => toMan.insertTOs(made()),
    Drizzle: () => {
      const insert = drizzle.insert(reading).values(made());
      return database === "MariaDB" ? insert : insert.returning({ id: reading.id });
    },
    entities: () => ds.manager.insert(Reading, made()),
  };
  const empty = () => ds.manager.clear(Reading);
  for (const [name, insert] of Object.entries(contenders)) {
    await insert(0);
    const stored = await toMan.createQuery(ReadingTO, "order by r.id").getResults();
    assert.deepEqual(
      stored.map((to) => Object.assign(to, { id: undefined })),
      made(),
      `${name} writes other data`,
    );
    await empty();
  }
  return race(contenders, 21, empty);
};

async function updateLinesByHand(database: DatabaseName, run: Run, lines: LineTO[]): Promise<void> {
  if (database === "SQLite") {
    for (const { item, qty, id } of lines) run("update line set item = ?, qty = ? where id = ?", [item, qty, id]);
  } else if (database === "PostgreSQL") {
    await run(
      "update line l set item = v.item, qty = v.qty from unnest(?::int[], ?::text[], ?::int[]) v(id, item, qty) where l.id = v.id",
      [lines.map(({ id }) => id), lines.map(({ item }) => item), lines.map(({ qty }) => qty)],
    );
  } else {
    const rows = repeated("select ? id, ? item, ? qty", lines.length, " union all ");
    await run(
      `update line l join (${rows}) v on l.id = v.id set l.item = v.item, l.qty = v.qty`,
      lines.flatMap(({ id, item, qty }) => [id, item, qty]),
    );
  }
}

/** A form comes back with a third of its lines changed, a third removed, and as many added. */
export const invoice: Job = async ({ toMan, ds, byHand, name: database }) => {
  const savers: Record<string, (to: InvoiceTO) => Promise<unknown>> = {
    driver: (to) =>
      byHand.transaction(async (run) => {
        const { id, note, lines } = to;
        const sql = "update invoice set note = ?, version = version + 1 where id = ? and version = ?";
        await run(sql, [note, id, to.version++]);
        const kept = lines.filter((line) => line.id !== undefined);
        const added = lines.filter((line) => line.id === undefined);
        await run(`delete from line where invoice_id = ? and id not in (${repeated("?", kept.length)})`, [
          id,
          ...kept.map((line) => line.id),
        ]);
        await updateLinesByHand(database, run, kept);
        const rows = added.map(({ item, qty }) => [item, qty, id]);
        const columns = { item: "text", qty: "int", invoice_id: "int" };
        (await insertByHand(database, run, "line", columns, rows)).forEach((key, i) => (added[i]!.id = key));
      }),
    toman: (to) => toMan.updateTO(to),
    entities: (to) =>
      ds.transaction(async (manager) => {
        const found = await manager.findOneOrFail(Invoice, { where: { id: to.id }, relations: { lines: true } });
        const byId = new Map(found.lines.map((line) => [line.id, line]));
        found.note = to.note;
        found.lines = to.lines.map(({ id, item, qty }) => Object.assign(byId.get(id) ?? new Line(), { item, qty }));
        await manager.save(found);
        to.version = found.version;
        found.lines.forEach(({ id }, i) => (to.lines[i]!.id = id));
      }),
  };
  let count = 0;
  const edited = (to: InvoiceTO): InvoiceTO => {
    to.note = `edit ${count++}`;
    to.lines = to.lines.slice(A_THIRD);
    for (const line of to.lines.slice(0, A_THIRD)) line.qty++;
    for (let i = 0; i < A_THIRD; i++) to.lines.push(Object.assign(new LineTO(), { item: `item ${count}`, qty: i }));
    return to;
  };
  const contenders: Record<string, Contender> = {};
  let next = 1;
  for (const [name, save] of Object.entries(savers)) {
    // Each has invoices of its own, and takes turns among them, so that dead rows do not pile up under one key.
    const own = await toMan.createQuery(InvoiceTO, "i.id between :next and :next + 59", { next }).getResults();
    next += own.length;
    contenders[name] = (i) => save(edited(own[i % own.length]!));
    await contenders[name](0);
    assert.deepEqual(await toMan.findTO(InvoiceTO, own[0]!.id), own[0], `${name} writes other data`);
  }
  return race(contenders);
};
