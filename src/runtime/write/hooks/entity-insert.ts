import type { Row } from "../../../dialects/drivers/driver";
import { Selection, selectList } from "../../../plan/sql/selection";
import { SqlWriter } from "../../../plan/sql/sql-writer";
import { computedValue } from "../../../plan/write/target-plan";
import type { Column, Entity } from "../../../resolve/model/entity-model";
import { sharedLast, valueIn } from "../../../values/entity-columns";
import { broadcast } from "../../connection/typeorm-internals";
import { about } from "../failures";
import type { Insert } from "../write";
import type { WriteRun } from "../write-run";
import { Cascades } from "./cascades";
import { assign, isEntityColumn, loadEntity } from "./entities";
import { entityValueOf, hookedValues, mergeInserted, type InsertHearing } from "./hearing";

/** An insert as `save()` makes it: a new entity is given the assignments, and what its listeners leave in it is stored. */
export async function hearEntityInsert(run: WriteRun, write: Insert): Promise<InsertHearing> {
  const { runner } = run.session;
  const { entity: metadata } = write.writes;
  const entity = metadata.create(runner) as object;
  const { given } = write.plan;
  const assigned = await valuesOf(run, write);
  for (const { column, i } of sharedLast(given.map(({ column }, i) => ({ column, i }))))
    assign(entity, column, assigned[i]);

  const cascades = new Cascades(run, metadata, entity);
  await broadcast(runner, "BeforeInsert", metadata, entity);
  await cascades.saveReferred();
  const columns = metadata.columns.filter(
    (column) => isEntityColumn(column) && !column.asExpression && isColumnOf(metadata, column),
  );
  const values = columns.map((column) => valueIn(entity, column));
  return {
    set: hookedValues(write, columns, values),
    values,
    async after(stored, row) {
      mergeInserted(metadata, entity, stored, row);
      for (const column of columns) {
        const isLeftNull =
          column.isNullable && !column.isVirtual && !column.isDeleteDate && valueIn(entity, column) === undefined;
        if (isLeftNull) column.setEntityValue(entity, null);
      }
      await cascades.saveDependents();
      await broadcast(runner, "AfterInsert", metadata, entity, metadata.getEntityIdMap(entity));
      return row && loadEntity(run, stored.image, row);
    },
  };
}

/** A single-table parent's metadata lists its children's columns too. */
function isColumnOf({ childEntityMetadatas }: Entity, column: Column): boolean {
  return !childEntityMetadatas.some(({ target }) => target === column.target);
}

/** Listeners see values, so the database computes the expressions first. */
async function valuesOf(run: WriteRun, write: Insert): Promise<unknown[]> {
  const { planning, session } = run;
  const selection = new Selection();
  const computed = write.plan.given.map((entry) => computedValue(planning, entry, selection));
  let row: Row = [];
  if (selection.length > 0) {
    const writer = new SqlWriter(planning);
    const { selected, columns } = selection.write(writer);
    const sql = `SELECT ${selectList(writer, selected)}`;
    [row] = (await session.rows(about(write.path, () => writer.statement(sql, columns).bind(write.args)))) as [Row];
  }
  return write.plan.given.map((entry, i) => (computed[i] ? computed[i](row) : entityValueOf(entry, write, planning)));
}
