import type { BoundSql, Row } from "../../dialects/drivers/driver";
import type { Repeatable } from "../../plan/sql/repeatable";
import type { EncodedRow } from "../../plan/sql/row-table";
import { readParameter } from "../../plan/sql/sql-writer";
import type { Parameter } from "../../resolve/model/query-tree";
import { OWN_BAG } from "../../resolve/model/resolution";
import type { Values } from "../../support/objects";
import { about } from "./failures";
import { withBag, type Subject } from "./write";
import type { WriteRun } from "./write-run";

// Runs a statement for many subjects, in as few round trips as their values allow.

const ROWS_IN_STATEMENT = 5_000;
/** Well under MySQL's smallest default packet, even with every character escaped. */
export const CHARACTERS_IN_STATEMENT = 500_000;

export function sizeOf(value: unknown): number {
  return typeof value === "string" ? value.length : ArrayBuffer.isView(value) ? value.byteLength : 8;
}

/** One statement, for the subjects from `start`. With `isTabled` its rows end with their subject's number. */
interface Chunk {
  readonly start: number;
  readonly bound: BoundSql;
  readonly isTabled: boolean;
}

function* chunksOf({ planning }: WriteRun, statement: Repeatable, subjects: readonly Subject[]): Generator<Chunk> {
  const tabled = subjects.length > 1 ? statement.tabled : undefined;
  const valueIn = ({ args }: Subject, { bag, name }: Parameter): unknown => (args[bag] as Values | undefined)?.[name];
  for (let start = 0; start < subjects.length;) {
    const first = subjects[start]!;
    const rows: EncodedRow[] = [];
    for (let size = 0; tabled && size < CHARACTERS_IN_STATEMENT && rows.length < ROWS_IN_STATEMENT;) {
      const subject = subjects[start + rows.length];
      if (!subject || tabled.shared.some((parameter) => valueIn(subject, parameter) !== valueIn(first, parameter)))
        break;
      const row = about(subject.path, () =>
        tabled.parts.map(({ parameter, encode }) => encode(readParameter(parameter, subject.args[parameter.bag]))),
      );
      if (!row.every((value) => planning.dialect.rowTables!.carries(value))) break;
      rows.push(row);
      for (const value of row) size += sizeOf(value);
    }
    const isTabled = rows.length > 1;
    const bound = about(first.path, () =>
      isTabled
        ? tabled!.statement.bind(withBag(first, OWN_BAG, { ...first.args[OWN_BAG], rows }).args)
        : statement.one.bind(first.args),
    );
    yield { start, bound, isTabled };
    start += Math.max(rows.length, 1);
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
