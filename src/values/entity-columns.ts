import { isForeignKeyOnly, sameColumn, type Column, type Relation } from "../resolve/model/entity-model";
import { isSharedColumn, relationsHolding } from "../resolve/model/foreign-keys";
import { isDate } from "../support/objects";

type Holder = Record<string, unknown>;

// A column's value in an entity object. TypeORM's own accessors lose a foreign key that points into an embedded key.

function holderIn(entity: object, { embeddedMetadata }: Column | Relation): Holder {
  let holder = entity as Holder;
  for (const embedded of embeddedMetadata?.embeddedMetadataTree ?? [])
    holder = (holder[embedded.propertyName] ??= embedded.create() as Holder) as Holder;
  return holder;
}

/** A lazy relation keeps what it has loaded under another name. */
function slotOf({ isLazy, propertyName }: Relation): string {
  return isLazy ? `__${propertyName}__` : propertyName;
}

/** What a relation holds, without starting a lazy one's query. */
export function relatedIn(entity: object, relation: Relation): unknown {
  let holder = entity as Holder | null | undefined;
  for (const name of relation.embeddedMetadata?.parentPropertyNames ?? [])
    holder &&= holder[name] as Holder | undefined;
  return holder?.[slotOf(relation)];
}

export function setRelated(entity: object, relation: Relation, value: unknown): void {
  holderIn(entity, relation)[slotOf(relation)] = value;
}

/** A foreign key that is null in all of its columns is an absent relation, not a relation with a null key. */
export function setColumn(entity: object, column: Column, value: unknown): void {
  if (!isForeignKeyOnly(column)) return void column.setEntityValue(entity, value);
  for (const relation of holdersOf(column)) {
    // A new object, since the one that is there may be a loaded entity.
    const related = {};
    const parts = relation.joinColumns;
    const key = parts.map((part) => (sameColumn(part, column) ? value : valueIn(entity, part)));
    // The column alone does not make a relation that shares it present.
    if (isSharedColumn(relation, column) && !relatedIn(entity, relation)) continue;
    parts.forEach((part, i) => key[i] === undefined || setColumn(related, part.referencedColumn!, key[i]));
    const isAbsent = parts.every((part, i) => key[i] === null || isSharedColumn(relation, part));
    setRelated(entity, relation, isAbsent ? null : related);
  }
}

/** The order in which to set columns: an absent relation has no room for a column that it shares. */
export function sharedLast<T extends { readonly column: Column }>(entries: readonly T[]): T[] {
  const rank = ({ column }: T): number =>
    Number(holdersOf(column).some((relation) => isSharedColumn(relation, column)));
  return [...entries].sort((a, b) => rank(a) - rank(b));
}

function holdersOf(column: Column): Relation[] {
  const own = column.relationMetadata;
  if (!own || own.joinColumns.length === 1) return own ? [own] : [];
  return [...new Set([own, ...relationsHolding(own.entityMetadata, column)])];
}

function keyIn(entity: object, relation: Relation, column: Column): unknown {
  const related = relatedIn(entity, relation);
  if (related === null) return isSharedColumn(relation, column) ? undefined : null;
  if (typeof related !== "object" || isDate(related) || ArrayBuffer.isView(related)) return related;
  return valueIn(related, (relation.joinColumns.find((part) => sameColumn(part, column)) ?? column).referencedColumn!);
}

/** As in `save()`, a relation that is set counts before its column's own property. */
export function valueIn(entity: object, column: Column): unknown {
  for (const relation of holdersOf(column)) {
    const key = keyIn(entity, relation, column);
    if (key !== undefined) return key;
  }
  if (isForeignKeyOnly(column)) return undefined;
  let holder = entity as Holder | null | undefined;
  for (const name of column.embeddedMetadata?.parentPropertyNames ?? []) holder &&= holder[name] as Holder | undefined;
  return holder?.[column.propertyName];
}
