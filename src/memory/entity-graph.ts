import { Mismatch } from "../errors/mismatch";
import { isForeignKeyOnly, isToMany, type Column, type Relation } from "../resolve/model/entity-model";
import type { Query, Source } from "../resolve/model/query-tree";
import type { Values } from "../support/objects";

// Reading an entity that is in memory. What was not loaded is an error, never a null.

function nameOf(member: Column | Relation): string {
  return `${member.entityMetadata.name}.${member.propertyPath}`;
}

export function holderOf(entity: object, member: Column | Relation): Values | null | undefined {
  const path = member.embeddedMetadata?.parentPropertyNames ?? [];
  let holder = entity as Values | null | undefined;
  for (const name of path) holder &&= holder[name] as Values | null | undefined;
  return holder;
}

/** Reading a lazy relation would start a query, so only what it has already loaded is used. */
function loadedRelation(entity: object, relation: Relation): unknown {
  return holderOf(entity, relation)?.[relation.isLazy ? `__${relation.propertyName}__` : relation.propertyName];
}

export function isDeleted(entity: object, { deleteDateColumn }: Source["entity"]): boolean {
  return Boolean(deleteDateColumn?.getEntityValue(entity));
}

/** The visible entities of a relation: none or one for a to-one. */
export function relatedEntities(entity: object, relation: Relation): object[] {
  const related = loadedRelation(entity, relation);
  if (related === null) return [];
  if (typeof related !== "object" || isToMany(relation) !== Array.isArray(related)) {
    throw new Mismatch(
      `the relation ${nameOf(relation)} is not loaded. Load it with the entity, or read the TO with findTO`,
    );
  }
  return [related].flat().filter((one) => !isDeleted(one, relation.inverseEntityMetadata));
}

/** What a row of a query is in memory: the entity for its root, and one for each collection that it joins. */
export type EntityRow = ReadonlyMap<Source, object>;

/** The entity that a source of the query stands for. Null where a relation is empty. */
export function entityIn(row: EntityRow, source: Source): object | null {
  const known = row.get(source);
  if (known) return known;
  const { via } = source;
  if (!via?.whole || isToMany(via.relation))
    throw new Mismatch("it is read through a join that only a database can make. Read the TO with findTO");
  const parent = entityIn(row, via.parent);
  return parent && (relatedEntities(parent, via.relation)[0] ?? null);
}

export function entityAt(source: Source, root: Source, entity: object): object | null {
  return entityIn(new Map([[root, entity]]), source);
}

/** An inner join of a collection: each row comes once for each of its elements. */
export function joinCollection(rows: readonly EntityRow[], source: Source): EntityRow[] {
  const { parent, relation } = source.via!;
  return rows.flatMap((row) => {
    const holder = entityIn(row, parent);
    return (holder ? relatedEntities(holder, relation) : []).map((element) => new Map(row).set(source, element));
  });
}

export function columnValue(entity: object, column: Column): unknown {
  const holder = holderOf(entity, column);
  const own = holder === null ? null : isForeignKeyOnly(column) ? undefined : holder?.[column.propertyName];
  if (own !== undefined) return own;
  const relation = column.relationMetadata;
  if (!relation)
    throw new Mismatch(`${nameOf(column)} is not loaded. Select it with the entity, or read the TO with findTO`);
  const [related] = relatedEntities(entity, relation);
  return related ? columnValue(related, column.referencedColumn!) : null;
}

/** Whether a class reads only some of its entity's rows. */
export function isNarrowed({ where, having, sources }: Query): boolean {
  return where.length > 0 || having.length > 0 || sources.some(({ via }, i) => i > 0 && !via?.whole);
}
