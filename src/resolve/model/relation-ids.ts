import { isPlainObject } from "../../support/objects";
import { AliasScope } from "./alias-scope";
import { holdsForeignKey, isToMany, linkOf, type Column, type Entity, type Relation } from "./entity-model";
import type { Expr, Source } from "./query-tree";
import { call, columnOf, exists, integer, NULL } from "./tree-nodes";

export type RelationId = Entity["relationIds"][number];

/** A `@RelationId` property of one use of its entity. */
export interface RelationIdAt {
  readonly parent: Source;
  readonly property: RelationId;
}

/** A column or a relation of the same name comes first. */
export function relationIdNamed(entity: Entity, name: string): RelationId | undefined {
  return entity.relationIds.find(({ propertyName }) => propertyName === name);
}

/** The columns of the related entity that the property shows. */
export function shownKey(relation: Relation): Column[] {
  if (!holdsForeignKey(relation) && !relation.isManyToMany) return relation.inverseEntityMetadata.primaryColumns;
  const { pairs, junction } = linkOf(relation);
  return (junction?.pairs ?? pairs).map(({ far }) => far);
}

export function isSingleValue(relation: Relation): boolean {
  return !isToMany(relation) && shownKey(relation).length === 1;
}

/** The object that `find()` makes of a composite key. It nests a part that is itself a relation, except in a link table. */
export function keyObject(relation: Relation, values: readonly unknown[]): object {
  const key = {};
  shownKey(relation).forEach((column, i) => {
    const inner = column.referencedColumn;
    const isNested = holdsForeignKey(relation)
      ? !relation.joinColumns[i]!.isPrimary
      : !relation.isManyToMany && column.isVirtual && inner?.propertyName !== column.propertyName;
    merge(key, column.createValueMap(inner && isNested ? inner.createValueMap(values[i]) : values[i]));
  });
  return key;
}

function merge(target: Record<string, unknown>, source: Record<string, unknown>): void {
  for (const [name, value] of Object.entries(source)) {
    const known = target[name];
    if (isPlainObject(known) && isPlainObject(value)) merge(known, value);
    else target[name] = value;
  }
}

/** `find()` gives a foreign key as it is stored, even to a soft-deleted row. Only a scope hides it. */
export function foreignKeyOf(scope: AliasScope, parent: Source, relation: Relation): Expr[] {
  const keys = relation.joinColumns.map((column): Expr => {
    const expr = columnOf(parent, column);
    return { ...expr, type: { ...columnOf(parent, column.referencedColumn!).type, nullable: expr.type.nullable } };
  });
  const seen = isInScope(scope, parent, relation);
  return seen ? keys.map((key) => call("case", [seen, key, NULL], { ...key.type, nullable: true })) : keys;
}

/** Undefined where no scope can hide the related row. */
export function isInScope(outer: AliasScope, parent: Source, relation: Relation): Expr | undefined {
  const scope = new AliasScope(outer.resolution, outer, { ...outer.sight, deleted: true });
  if (!scope.hides(relation.inverseEntityMetadata)) return undefined;
  // One expression for each use, so that it can be grouped by.
  const name = `in scope,${parent.alias}.${relation.propertyPath}`;
  const known = outer.subqueries.get(name);
  if (known) return known;
  scope.addRelation(parent, relation, relation.propertyName, "inner");
  scope.query.select = [integer(1)];
  const seen = exists(scope.query);
  outer.subqueries.set(name, seen);
  return seen;
}
