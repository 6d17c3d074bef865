import type { RowTables } from "../../dialects/dialect";
import type { BoundSql, Row } from "../../dialects/drivers/driver";
import type { Repeatable, Tabled } from "../../plan/sql/repeatable";
import type { EncodedRow } from "../../plan/sql/row-table";
import { readParameter } from "../../plan/sql/sql-writer";
import type { Parameter } from "../../resolve/model/query-tree";
import { OWN_BAG } from "../../resolve/model/resolution";
import type { Values } from "../../support/objects";
import { sizeOf } from "../../support/sizes";
import { about, placed } from "./failures";
import { withBag, type Subject } from "./write";
import type { WriteRun } from "./write-run";

// Runs a statement for many subjects, in as few round trips as their values allow.

const ROWS_IN_STATEMENT = 5_000;
/** Well under MySQL's smallest default packet, even with every character escaped. */
export const CHARACTERS_IN_STATEMENT = 500_000;

/** One statement, for the subjects from `start`. With `isTabled` its rows end with their subject's number. */
interface Chunk {
  readonly start: number;
  readonly count: number;
  readonly bound: BoundSql;
  readonly isTabled: boolean;
}

function valueIn({ args }: Subject, { bag, name }: Parameter): unknown {
  return (args[bag] as Values | undefined)?.[name];
}

/** The encoded rows of as many subjects as one table can hold. */
function rowsFrom(
  start: number,
  subjects: readonly Subject[],
  { parts, shared }: Tabled,
  tables: RowTables,
): EncodedRow[] {
  const rows: EncodedRow[] = [];
  const first = subjects[start]!;
  let subject: Subject | undefined = first;
  try {
    for (let size = 0; subject && size < CHARACTERS_IN_STATEMENT && rows.length < ROWS_IN_STATEMENT;) {
      for (const parameter of shared) if (valueIn(subject, parameter) !== valueIn(first, parameter)) return rows;
      const row = new Array<unknown>(parts.length);
      for (let i = 0; i < parts.length; i++) {
        const { parameter, encode } = parts[i]!;
        row[i] = encode(readParameter(parameter, subject.args[parameter.bag]));
        if (!tables.carries(row[i])) return rows;
        size += sizeOf(row[i]);
      }
      subject = subjects[start + rows.push(row)];
    }
  } catch (error) {
    throw placed(subject!.path, error);
  }
  return rows;
}

export function* chunksOf(
  { planning }: WriteRun,
  statement: Repeatable,
  subjects: readonly Subject[],
): Generator<Chunk> {
  const tabled = subjects.length > 1 ? statement.tabled : undefined;
  for (let start = 0; start < subjects.length;) {
    const first = subjects[start]!;
    const rows = tabled ? rowsFrom(start, subjects, tabled, planning.dialect.rowTables!) : [];
    const isTabled = rows.length > 1;
    const bound = about(first.path, () =>
      isTabled
        ? tabled!.statement.bind(withBag(first, OWN_BAG, { ...first.args[OWN_BAG], rows }).args)
        : statement.one.bind(first.args),
    );
    const count = Math.max(rows.length, 1);
    yield { start, count, bound, isTabled };
    start += count;
  }
}

/** The rows of each subject. */
export async function selectEach(run: WriteRun, statement: Repeatable, subjects: readonly Subject[]): Promise<Row[][]> {
  const found = subjects.map((): Row[] => []);
  for (const { start, bound, isTabled } of chunksOf(run, statement, subjects))
    for (const row of await run.session.rows(bound))
      found[isTabled ? start + Number(row.at(-1)) - 1 : start]!.push(row);
  return found;
}

/** The number of rows that matched, for all subjects together. */
export async function changeEach(run: WriteRun, statement: Repeatable, subjects: readonly Subject[]): Promise<number> {
  let matched = 0;
  for (const { bound } of chunksOf(run, statement, subjects)) matched += await run.session.change(bound);
  return matched;
}
