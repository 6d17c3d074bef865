import type { Catalog } from "./catalog";
import {
  baseEntity,
  holdsForeignKey,
  sameColumn,
  sameTable,
  type Column,
  type Entity,
  type Relation,
} from "./entity-model";

/** A foreign key to an entity whose rows a scope may hide. */
export interface ScopedKey {
  readonly target: Entity;
  readonly columns: readonly Column[];
  readonly referenced: readonly Column[];
  readonly relation?: Relation;
}

/** Those that hold one of the columns. A key belongs to its table, whichever entity declares it, and however. */
export function scopedKeys(entity: Entity, written: readonly Column[], { entities, scopes }: Catalog): ScopedKey[] {
  const twins = entities.filter((other) => sameTable(other, entity) && baseEntity(other) !== baseEntity(entity));
  const declaring = [entity, ...twins];
  const keys: ScopedKey[] = [
    ...declaring
      .flatMap(({ relations }) => relations.filter(holdsForeignKey))
      .map((relation) => ({
        target: relation.inverseEntityMetadata,
        columns: relation.joinColumns,
        referenced: relation.joinColumns.map(({ referencedColumn }) => referencedColumn!),
        relation,
      })),
    ...[baseEntity(entity), ...declaring]
      .flatMap(({ foreignKeys }) => foreignKeys)
      .map((key) => ({
        target: key.referencedEntityMetadata,
        columns: key.columns,
        referenced: key.referencedColumns,
      })),
  ];
  const isSame = (a: ScopedKey, b: ScopedKey): boolean =>
    sameTable(a.target, b.target) &&
    a.columns.length === b.columns.length &&
    a.columns.every((column) => b.columns.some((other) => sameColumn(column, other)));
  return keys.filter(
    (key) =>
      scopes.covers(key.target) &&
      key.columns.some((part) => written.some((column) => sameColumn(column, part))) &&
      keys.find((other) => isSame(other, key)) === key,
  );
}
