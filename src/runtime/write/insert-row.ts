import { randomUUID } from "node:crypto";
import type { ObjectLiteral } from "typeorm";
import type { Planning } from "../../plan/sql/sql-writer";
import type { Column } from "../../resolve/model/entity-model";
import type { Source } from "../../resolve/model/query-tree";
import { columnOf } from "../../resolve/model/tree-nodes";
import { typeOfColumn } from "../../resolve/model/value-type";
import type { Values } from "../../support/objects";
import { compileDecoder } from "../../values/decode";
import { asFindGives } from "../../values/entity-values";
import { makeGeometryWritable } from "../../values/geometry";
import { TransformerChain, transformersOf } from "../../values/transformers";
import type { Session } from "../connection/session";
import { broadcast } from "../connection/typeorm-internals";

/**
 * Inserts through TypeORM's QueryBuilder, which knows each database's defaults and generated keys. It hands those
 * back unconverted, so the result is a function that gives each of the row's values as `find()` would.
 */
export async function insertRow(
  { runner }: Session,
  planning: Planning,
  root: Source,
  row: ObjectLiteral,
  parameters: Values,
): Promise<(column: Column) => unknown> {
  const { dataSource, driver } = planning;
  const { entity } = root;
  const fromStored = (column: Column, stored: unknown): unknown => {
    const type = typeOfColumn(column);
    return new TransformerChain(transformersOf(type.column), type, false).from(asFindGives(stored, type, planning));
  };
  // With no RETURNING, TypeORM reads the row again, and would give the stored key to the key's transformer.
  const transformedKeys = driver.isReturningSqlSupported("insert")
    ? []
    : entity.generatedColumns.filter(
        (key) => key.isPrimary && key.transformer && key.getEntityValue(row) === undefined,
      );
  const counter = transformedKeys.find(({ generationStrategy }) => generationStrategy === "increment");
  for (const key of transformedKeys)
    if (key.generationStrategy === "uuid") key.setEntityValue(row, fromStored(key, randomUUID()));

  makeGeometryWritable(row, entity, driver);

  // Subscribers are then told from here, so that they hear the key.
  if (counter) await broadcast(runner, "BeforeInsert", entity, row);
  const result = await dataSource
    .createQueryBuilder(runner)
    .insert()
    .into(entity.target)
    .values(row)
    .setParameters(parameters)
    .updateEntity(!counter)
    .callListeners(!counter)
    .execute();
  const raw: unknown = result.raw;
  let found = row;
  if (counter) {
    const generated = driver.createGeneratedMap(entity, raw, 0, 1)!;
    counter.setEntityValue(row, fromStored(counter, counter.getEntityValue(generated)));
    const again = runner.manager.createQueryBuilder<ObjectLiteral>(entity.target, "inserted").withDeleted();
    found = (await again.where(entity.getEntityIdMap(row)!).callListeners(false).getOne()) ?? row;
    await broadcast(runner, "AfterInsert", entity, row, entity.getEntityIdMap(row));
  }

  const returned = Array.isArray(raw) ? (raw[0] as Values | undefined) : undefined;
  return (column) => {
    const stored = returned?.[column.databaseName];
    if (stored !== undefined) {
      const decode = compileDecoder(columnOf(root, column), planning);
      return decode ? decode(stored) : stored;
    }
    const value: unknown = column.getEntityValue(found);
    if (value === undefined || typeof value === "function") return column.isVersion ? fromStored(column, 1) : undefined;
    return column.transformer ? value : fromStored(column, value);
  };
}
