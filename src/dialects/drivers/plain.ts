import { ROWS_IN_CHUNK, type BoundSql, type Driver, type Link, type Outcome, type Row } from "./driver";
import { holdingInstances } from "./held-instances";

async function execute({ runner }: Link, { sql, values, columns }: BoundSql): Promise<Outcome> {
  const { records, affected } = await runner.query(sql, values, true);
  if (columns)
    return (records as Record<string, unknown>[]).map((record) => columns.labels.map((label) => record[label]));
  if (affected === undefined)
    throw new Error("This driver does not say how many rows a statement changed, so toman cannot write through it.");
  return affected;
}

/** Any TypeORM driver, through `queryRunner.query`. It has no way to stream, so the whole result is read first. */
export const plain: Driver = {
  usesTypeorm: true,
  execute,
  async stream(link, bound, sink) {
    const rows = (await execute(link, bound)) as Row[];
    const take = holdingInstances(sink);
    for (let i = 0; i < rows.length; i += ROWS_IN_CHUNK)
      if (!(await take(rows.slice(i, i + ROWS_IN_CHUNK), {}))) return;
  },
  rawResults: (outcome) => outcome,
};
