import type { EntityMetadata } from "typeorm";

// What toman asks of TypeORM's entity metadata, which is not a stable API of TypeORM.

export type Entity = EntityMetadata;
export type Column = Entity["columns"][number];
export type Relation = Entity["relations"][number];
export type Embedded = Entity["embeddeds"][number];

export type Member =
  | { readonly kind: "column"; readonly column: Column }
  | { readonly kind: "relation"; readonly relation: Relation }
  | { readonly kind: "embedded"; readonly embedded: Embedded };

const membersByOwner = new WeakMap<Entity | Embedded, Map<string, Member>>();

/** The properties directly on an entity, or on one of its embedded objects. */
export function membersOf(entity: Entity, within?: Embedded): ReadonlyMap<string, Member> {
  let members = membersByOwner.get(within ?? entity);
  if (members) return members;
  members = new Map();
  const isHere = (member: Column | Relation): boolean => member.embeddedMetadata?.propertyPath === within?.propertyPath;
  for (const column of entity.columns.filter(isHere)) {
    if (!isForeignKeyOnly(column)) members.set(column.propertyName, { kind: "column", column });
  }
  for (const relation of entity.relations.filter(isHere))
    members.set(relation.propertyName, { kind: "relation", relation });
  // By path, because single-table children may each have an embedded object of one name.
  for (const embedded of entity.allEmbeddeds) {
    if (embedded.parentEmbeddedMetadata?.propertyPath === within?.propertyPath)
      members.set(embedded.propertyName, { kind: "embedded", embedded });
  }
  membersByOwner.set(within ?? entity, members);
  return members;
}

/** A join column that has no property of its own. */
export function isForeignKeyOnly(column: Column): boolean {
  return column.isVirtual && column.relationMetadata !== undefined;
}

/** The column whose conversion applies: a bare foreign key converts as the key that it points at. */
export function convertingColumn(column: Column): Column {
  return isForeignKeyOnly(column) && column.referencedColumn ? convertingColumn(column.referencedColumn) : column;
}

/** Whether only the database gives out the column's values. A UUID may come from the caller too. */
export function isCounter(column: Column): boolean {
  return column.isGenerated && column.generationStrategy !== "uuid";
}

/** Whether a new row gets the column's value whatever a condition of the write says. */
export function isAutomatic(column: Column): boolean {
  return column.isVersion || isCounter(column);
}

export function isToMany(relation: Relation): boolean {
  return relation.isOneToMany || relation.isManyToMany;
}

export function holdsForeignKey(relation: Relation): boolean {
  return relation.isManyToOne || relation.isOneToOneOwner;
}

/** Columns that are equal across one join: `near` on the side that it starts from, `far` on the other. */
export interface ColumnPair {
  readonly near: Column;
  readonly far: Column;
}

/** How a relation's tables meet. With a junction, `pairs` lead to it and `junction.pairs` on to the target. */
export interface Link {
  readonly pairs: readonly ColumnPair[];
  readonly junction?: { readonly entity: Entity; readonly pairs: readonly ColumnPair[] };
}

export function linkOf(relation: Relation): Link {
  const outward = (columns: Column[]): ColumnPair[] => columns.map((near) => ({ near, far: near.referencedColumn! }));
  const inward = (columns: Column[]): ColumnPair[] => columns.map((far) => ({ near: far.referencedColumn!, far }));
  if (holdsForeignKey(relation)) return { pairs: outward(relation.joinColumns) };
  if (!relation.isManyToMany) return { pairs: inward(relation.inverseRelation!.joinColumns) };
  const owner = relation.isOwning ? relation : relation.inverseRelation!;
  const [toSource, toTarget] = relation.isOwning
    ? [owner.joinColumns, owner.inverseJoinColumns]
    : [owner.inverseJoinColumns, owner.joinColumns];
  return { pairs: inward(toSource), junction: { entity: owner.junctionEntityMetadata!, pairs: outward(toTarget) } };
}

/** The values of the discriminator that a single-table child and its descendants have. */
export function discriminatorValues(entity: Entity): string[] | undefined {
  if (!entity.discriminatorColumn || !entity.parentEntityMetadata) return undefined;
  return [entity, ...entity.childEntityMetadatas].map((member) => String(member.discriminatorValue));
}

/** The entity that owns the table. */
export function baseEntity(entity: Entity): Entity {
  return entity.parentEntityMetadata ? baseEntity(entity.parentEntityMetadata) : entity;
}

export function sameTable(a: Entity, b: Entity): boolean {
  return a.tablePath === b.tablePath;
}

/** A single-table child and its parent may each have their own metadata for one column. */
export function sameColumn(a: Column, b: Column | undefined): boolean {
  return a.databaseName === b?.databaseName;
}

/** Each set of columns that no two rows share, the primary key first. */
export function uniqueKeys(entity: Entity): Column[][] {
  const indices = entity.indices.filter((index) => index.isUnique && !index.where);
  return [entity.primaryColumns, ...[...entity.uniques, ...indices].map((key) => key.columns)].filter(
    (key) => key.length > 0,
  );
}

/** Whether a row can have no value here. A view does not say, and a sibling type's rows lack a child's columns. */
export function mayBeNull(column: Column): boolean {
  if (column.isPrimary) return false;
  return column.isNullable || column.isVirtualProperty || column.entityMetadata.tableType === "view";
}

/** Whether the database guarantees that a to-one relation has a row, and that the row is visible. */
export function isMandatory(relation: Relation, withDeleted: boolean): boolean {
  const target = relation.inverseEntityMetadata;
  return (
    holdsForeignKey(relation) &&
    relation.createForeignKeyConstraints &&
    !relation.joinColumns.some(mayBeNull) &&
    (withDeleted || !target.deleteDateColumn) &&
    !discriminatorValues(target)
  );
}
