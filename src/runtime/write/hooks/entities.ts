import { isDeepStrictEqual } from "node:util";
import type { ObjectLiteral } from "typeorm";
import type { Row } from "../../../dialects/drivers/driver";
import type { EntityImage } from "../../../plan/read/entity-image";
import { isForeignKeyOnly, sameColumn, type Column } from "../../../resolve/model/entity-model";
import { relationsHolding } from "../../../resolve/model/foreign-keys";
import { copyOf } from "../../../values/decode";
import { relatedIn, setColumn, setRelated, valueIn } from "../../../values/entity-columns";
import { broadcast } from "../../connection/typeorm-internals";
import type { WriteRun } from "../write-run";

/** Whether an entity object holds the column's value. Tree columns and the discriminator are TypeORM's own. */
export function isEntityColumn(column: Column): boolean {
  return !column.isVirtualProperty && !column.isDiscriminator && (!column.isVirtual || isForeignKeyOnly(column));
}

/** The entity of a row, once `@AfterLoad` and `afterLoad` have run. */
export async function loadEntity(
  { session }: WriteRun,
  image: EntityImage,
  row: Row,
  related?: object | null,
): Promise<object> {
  const metadata = image.entityOf(row);
  const entity = image.build(row, session.runner);
  for (const relation of related ? metadata.eagerRelations : [])
    setRelated(entity, relation, relatedIn(related!, relation));
  await broadcast(session.runner, "Load", metadata, [entity]);
  return entity;
}

/** An entity that holds the eager relations of a row's, which no listener has seen yet. */
export async function eagerRelationsOf({ session }: WriteRun, image: EntityImage, row: Row): Promise<object | null> {
  const metadata = image.entityOf(row);
  if (metadata.eagerRelations.length === 0) return null;
  const key = {};
  for (const column of metadata.primaryColumns) setColumn(key, column, image.valueOf(row, column));
  const builder = session.runner.manager.createQueryBuilder<ObjectLiteral>(metadata.target, "entity");
  return builder.setFindOptions({}).whereInIds(key).callListeners(false).getOne();
}

/** The entity gets a value of its own, since a listener may change it in place. */
export function assign(entity: object, column: Column, value: unknown): void {
  // A loaded relation stays while its key does.
  if (isForeignKeyOnly(column) && isDeepStrictEqual(valueIn(entity, column), value)) return;
  // A loaded relation would count before the column's own property, so it gives way to the columns of its key.
  const outdated = isForeignKeyOnly(column) ? [] : relationsHolding(column.entityMetadata, column);
  const kept = outdated.flatMap((relation) => {
    const related = relatedIn(entity, relation);
    const part = relation.joinColumns.find((key) => sameColumn(key, column))!.referencedColumn!;
    if (related === undefined || (related && valueIn(related, part)) === value) return [];
    const others = relation.joinColumns.filter(isForeignKeyOnly).map((key) => [key, valueIn(entity, key)] as const);
    setRelated(entity, relation, undefined);
    return others;
  });
  setColumn(entity, column, copyOf(value));
  for (const [key, part] of kept) if (part !== undefined) setColumn(entity, key, part);
}
