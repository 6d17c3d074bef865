import {
  baseEntity,
  holdsForeignKey,
  isForeignKeyOnly,
  sameColumn,
  sameTable,
  type Column,
  type Entity,
  type Relation,
} from "./entity-model";

/** The relations whose foreign key holds the column. */
export function relationsHolding(entity: Entity, column: Column): Relation[] {
  return entity.relations.filter(
    (relation) => holdsForeignKey(relation) && relation.joinColumns.some((key) => sameColumn(key, column)),
  );
}

/** Whether a column of a composite foreign key has another job, as the tenant of `(tenant, ownerId)` has. */
export function isSharedColumn(relation: Relation, column: Column): boolean {
  const hasOtherJob = (key: Column): boolean =>
    key.isPrimary ||
    !key.isNullable ||
    relationsHolding(relation.entityMetadata, key).length > 1 ||
    (!isForeignKeyOnly(key) && relation.joinColumns.some(isForeignKeyOnly));
  const own = relation.joinColumns.find((key) => sameColumn(key, column));
  return !!own && hasOtherJob(own) && !relation.joinColumns.every(hasOtherJob);
}

/** The columns that are set to null to empty a relation. */
export function clearedColumns(relation: Relation): Column[] {
  return relation.joinColumns.filter((column) => !isSharedColumn(relation, column));
}

/** The junction columns by which link rows hang on a row of the entity, and must go with it. */
export function linkColumnsOf(entities: readonly Entity[], entity: Entity): { junction: Entity; columns: Column[] }[] {
  const owners = new Map<Entity, Relation>();
  for (const relation of entities.flatMap(({ relations }) => relations))
    if (relation.isManyToManyOwner) owners.set(relation.junctionEntityMetadata!, relation);
  return [...owners].flatMap(([junction, owner]) => {
    const sides = [
      { side: owner.entityMetadata, relation: owner, columns: owner.joinColumns },
      { side: owner.inverseEntityMetadata, relation: owner.inverseRelation, columns: owner.inverseJoinColumns },
    ];
    // A side that declares no relation is left to its constraint, which may be there to refuse the delete.
    const isOurs = (relation: Relation | undefined): boolean =>
      relation ? relation.persistenceEnabled : owner.persistenceEnabled && !owner.createForeignKeyConstraints;
    return sides
      .filter(({ side, relation }) => sameTable(side, entity) && isOurs(relation))
      .map(({ columns }) => ({ junction, columns }));
  });
}

/** Whether TypeORM keeps a closure table, a path or bounds for the entity. */
export function isTree(entity: Entity): boolean {
  const { treeType, treeParentRelation } = baseEntity(entity);
  return !!treeParentRelation && !!treeType && treeType !== "adjacency-list";
}

export function canBeEmptied(relation: Relation): boolean {
  return clearedColumns(relation).every(({ isNullable, isPrimary }) => isNullable && !isPrimary);
}
