import type { Row } from "../../dialects/drivers/driver";
import { escapeTable } from "../../dialects/identifiers";
import type { Entity } from "../../resolve/model/entity-model";
import { BatchMissed } from "./failures";
import type { WriteRun } from "./write-run";

/**
 * Finds the auto-increment values of an insert of several rows, where the database tells only the first. They need not
 * be consecutive, but they rise. So if just as many rows have that value or a later one, those are the new rows in order.
 */
export class CounterValues {
  private constructor(
    private readonly run: WriteRun,
    private readonly table: string,
    private readonly column: string,
    private readonly first: string,
  ) {}

  /** Undefined unless each key lacks its counter's value and nothing else. */
  static of(run: WriteRun, entity: Entity, keys: readonly Row[]): CounterValues | undefined {
    const { dialect, driver } = run.planning;
    const first = dialect.writes.firstCounterValue;
    const at = entity.primaryColumns.findIndex(({ generationStrategy }) => generationStrategy === "increment");
    // A miss is mended by a rollback, which other engines ignore.
    const canRollBack = (entity.engine ?? "innodb").toLowerCase() === "innodb";
    if (!first || at < 0 || !canRollBack || !run.hasBatched || run.singly) return undefined;
    if (!keys.every((key) => key.every((part, i) => (part === undefined) === (i === at)))) return undefined;
    const column = driver.escape(entity.primaryColumns[at]!.databaseName);
    return new CounterValues(run, escapeTable(driver, entity.tablePath), column, first);
  }

  /** A read begins the transaction's snapshot. Rows that others insert from now on then cause no miss. */
  async hideLaterRows(): Promise<void> {
    await this.run.rawRows(`SELECT 1 AS found FROM ${this.table} LIMIT 1`, ["found"]);
  }

  async lastTaken(count: number): Promise<unknown[]> {
    const { table, column, first } = this;
    const sql = `SELECT CONCAT(${column}) AS digits FROM ${table} WHERE ${column} >= ${first} ORDER BY ${column}`;
    const columns = { labels: ["digits"], exact: ["digits"], integers: [] };
    const rows = await this.run.session.rows({ sql, values: [], columns, reusable: true });
    if (rows.length !== count) throw new BatchMissed();
    return rows.map(([digits]) => digits);
  }
}
