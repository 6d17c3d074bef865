import type { BoundSql, Row } from "../../dialects/drivers/driver";
import { isLockedDuplicate } from "../../dialects/violations";
import { namedBinder } from "../../plan/sql/named-parameters";
import type { StoredRow } from "../../plan/write/stored-row";
import { sameColumn, type Entity } from "../../resolve/model/entity-model";
import type { MaybeAsync } from "../../support/maybe-async";
import { isRecord } from "../../support/objects";
import { relatedIn, setColumn, sharedLast } from "../../values/entity-columns";
import { CounterValues } from "./counter-values";
import { about, BatchMissed } from "./failures";
import { statementsFor, type NewRow } from "./insert-texts";
import { selectEach } from "./repeat";
import { keySubject } from "./write";
import type { WriteRun } from "./write-run";

/** Inserts the rows in order, and gives each as it is stored. Undefined where the database does not tell. */
export async function runInsert(
  run: WriteRun,
  entity: Entity,
  rows: readonly NewRow[],
  stored: StoredRow,
): Promise<(Row | undefined)[]> {
  if (!run.planning.dialect.writes.returnsInserted) return insertAndRead(run, entity, rows, stored);
  const results: Row[] = [];
  for (const { bound, count } of await statementsFor(run, entity, rows)) {
    const { sql, columns } = stored.returning;
    const returned = await send(run, entity, (ending) =>
      run.session.rows({ ...bound, sql: bound.sql + ending + sql, columns }),
    );
    // A trigger may drop a row or send it elsewhere, and the others could then not be told apart.
    if (returned.length !== count && rows.length > 1) throw new BatchMissed();
    for (const row of returned) results.push(row);
  }
  return results;
}

/** Runs an insert. Where it fails over a duplicate that it has locked, it runs again for the database's own error. */
async function send<T>(run: WriteRun, entity: Entity, insert: (ending: string) => MaybeAsync<T>): Promise<T> {
  const { dialect, driver } = run.planning;
  const { lockingDuplicate } = dialect.writes;
  if (!run.updatesDuplicates || !lockingDuplicate) return insert("");
  try {
    return await insert(lockingDuplicate(driver.escape(entity.primaryColumns[0]!.databaseName)));
  } catch (error) {
    if (!isLockedDuplicate(error)) throw error;
    return insert("");
  }
}

/** With no `returning`, the rows are read again by their keys. */
async function insertAndRead(
  run: WriteRun,
  entity: Entity,
  rows: readonly NewRow[],
  stored: StoredRow,
): Promise<(Row | undefined)[]> {
  const keys = rows.map(({ args, path, cells }): Row =>
    entity.primaryColumns.map((key) =>
      about(path, () => cells.find(({ column }) => sameColumn(column, key))?.bound?.(args) ?? undefined),
    ),
  );
  const insert = (bound: BoundSql): Promise<number> =>
    send(run, entity, (ending) => run.session.change({ ...bound, sql: bound.sql + ending }));
  const counter = rows.length > 1 ? CounterValues.of(run, entity, keys) : undefined;
  if (rows.length > 1 && !keys.flat().includes(undefined)) {
    for (const { bound } of await statementsFor(run, entity, rows)) await insert(bound);
  } else if (counter) {
    await counter.hideLaterRows();
    const taken: unknown[][] = [];
    for (const { bound, count } of await statementsFor(run, entity, rows)) {
      await insert(bound);
      taken.push(await counter.lastTaken(count));
    }
    taken.flat().forEach((value, i) => (keys[i] = keys[i]!.map((part) => part ?? value)));
  } else {
    for (const [i, row] of rows.entries()) {
      const generated = await insertByTypeorm(run, entity, row);
      keys[i] = entity.primaryColumns.map(
        (column, part) => keys[i]![part] ?? (column.getEntityValue(generated) as unknown),
      );
    }
  }
  const known = keys.filter((key) => !key.includes(undefined));
  const found = await selectEach(
    run,
    stored.byKey,
    known.map((key) => keySubject(key)),
  );
  const byKey = new Map(known.map((key, i) => [key, found[i]![0]]));
  return keys.map((key) => byKey.get(key));
}

/** TypeORM knows how each database tells a generated key. It gives that in stored form. */
async function insertByTypeorm(run: WriteRun, entity: Entity, { args, path, cells }: NewRow): Promise<object> {
  const { planning, session } = run;
  const { dataSource, driver } = planning;
  const { binder, parameters } = namedBinder();
  const row = {};
  const now = new Date();
  for (const { column, sql } of sharedLast(cells)) {
    const text = about(path, () => sql.write(args, binder, now));
    setColumn(row, column, () => text);
    // TypeORM looks in a relation first, even for a column that has a property of its own.
    const related = column.relationMetadata && relatedIn(row, column.relationMetadata);
    if (isRecord(related)) setColumn(related, column.referencedColumn!, () => text);
  }
  const builder = dataSource.createQueryBuilder(session.runner).insert().into(entity.target).values(row);
  const generated = entity.generatedColumns
    .filter(({ isPrimary }) => isPrimary)
    .map(({ propertyPath }) => propertyPath);
  if (generated.length > 0 && driver.isReturningSqlSupported("insert")) builder.returning(generated);
  builder.setParameters(parameters).updateEntity(false).callListeners(false);
  const raw = await send(run, entity, async (ending): Promise<unknown> => {
    if (ending === "") return (await builder.execute()).raw;
    const [sql, values] = builder.getQueryAndParameters();
    return session.runner.query(sql + ending, values);
  });
  // A key too big for a number comes as text, to which TypeORM would append the row's position.
  const { insertId } = (raw ?? {}) as { insertId?: unknown };
  const counter = entity.generatedColumns.find(({ generationStrategy }) => generationStrategy === "increment");
  if (counter && typeof insertId === "string") return counter.createValueMap(insertId);
  return driver.createGeneratedMap(entity, Array.isArray(raw) ? (raw[0] as unknown) : raw, 0, 1) ?? {};
}
