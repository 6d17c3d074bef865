import { BoundedCache } from "../../support/bounded-cache";
import { narrowInteger } from "../../support/integers";
import { ROWS_IN_CHUNK, type Driver, type Row } from "./driver";

interface Statement {
  raw(on: boolean): this;
  safeIntegers(on: boolean): this;
  all(...values: unknown[]): Row[];
  get(...values: unknown[]): Row | undefined;
  iterate(values: unknown[]): Iterable<Row>;
  run(...values: unknown[]): { changes: number };
}

interface Database {
  prepare(sql: string): Statement;
}

const STATEMENTS_KEPT = 500;

function hasRoundedInteger(rows: readonly Row[], positions: readonly number[]): boolean {
  for (let i = 0; i < rows.length; i++) {
    for (let j = 0; j < positions.length; j++) {
      const value = rows[i]![positions[j]!];
      if (typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER) return true;
    }
  }
  return false;
}

function asRows(row: Row | undefined): Row[] {
  return row ? [row] : [];
}

function narrowed(row: Row): Row {
  return row.map((value) => (typeof value === "bigint" ? narrowInteger(value) : value));
}

/** Its statements are its own: TypeORM's cached ones must keep giving objects. */
export function betterSqlite3(): Driver<Database> {
  const statements = new BoundedCache<{ statement: Statement; wide: boolean }>(STATEMENTS_KEPT);
  return {
    execute({ connection }, { sql, values, columns }) {
      let entry = statements.get(sql);
      if (!entry) {
        const wide = columns?.isChange ?? false;
        const statement = connection.prepare(sql).safeIntegers(wide);
        entry = statements.set(sql, { statement: columns ? statement.raw(true) : statement, wide });
      }
      const { statement } = entry;
      if (!columns) return statement.run(...values).changes;
      // BigInts are slow, so a statement reads them only once it has met an integer that needs one.
      if (!entry.wide) {
        const rows = columns.single ? asRows(statement.get(...values)) : statement.all(...values);
        if (!hasRoundedInteger(rows, columns.integers)) return rows;
        entry.wide = true;
        statement.safeIntegers(true);
      }
      return statement.all(...values).map(narrowed);
    },

    // An open iterator blocks every write on the shared connection, so it never waits for the reader.
    stream({ connection }, { sql, values }, sink) {
      let chunk: Row[] = [];
      for (const row of connection.prepare(sql).raw(true).safeIntegers(true).iterate(values)) {
        if (chunk.push(narrowed(row)) < ROWS_IN_CHUNK) continue;
        if (!sink(chunk, { atOnce: true })) return;
        chunk = [];
      }
      void sink(chunk, { atOnce: true });
    },

    rawResults: (outcome) => (typeof outcome === "number" ? undefined : outcome),
  };
}
