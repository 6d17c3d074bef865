import { isForeignKeyOnly, type Column, type Relation } from "../resolve/model/entity-model";
import { isSharedColumn } from "../resolve/model/foreign-keys";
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
  const relation = column.relationMetadata;
  if (!relation || !isForeignKeyOnly(column)) return void column.setEntityValue(entity, value);
  // A new object, since the one that is there may be a loaded entity.
  const related = {};
  const key = relation.joinColumns.map((part) => (part === column ? value : valueIn(entity, part)));
  relation.joinColumns.forEach((part, i) => key[i] === undefined || setColumn(related, part.referencedColumn!, key[i]));
  const isAbsent = relation.joinColumns.every((part, i) => key[i] === null || isSharedColumn(relation, part));
  setRelated(entity, relation, isAbsent ? null : related);
}

/** As in `save()`, a relation that is set counts before its column's own property. */
export function valueIn(entity: object, column: Column): unknown {
  const relation = column.relationMetadata;
  const related = relation && relatedIn(entity, relation);
  if (related === null && !isSharedColumn(relation!, column)) return null;
  const isObject = typeof related === "object" && related !== null && !isDate(related) && !ArrayBuffer.isView(related);
  const key = isObject ? valueIn(related, column.referencedColumn!) : (related ?? undefined);
  if (key !== undefined || isForeignKeyOnly(column)) return key;
  let holder = entity as Holder | null | undefined;
  for (const name of column.embeddedMetadata?.parentPropertyNames ?? []) holder &&= holder[name] as Holder | undefined;
  return holder?.[column.propertyName];
}
