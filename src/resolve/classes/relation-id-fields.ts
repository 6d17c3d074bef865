import type { FieldDeclaration, TOClass } from "../../declaration/types";
import type { Name } from "../../language/ast";
import type { Fragment } from "../../language/fragment";
import { related, requireUnconditional, type EntityPlace } from "../expressions/paths";
import { holdsForeignKey, isToMany } from "../model/entity-model";
import type { Expr } from "../model/query-tree";
import { foreignKeyOf, isInScope, shownKey, type RelationId } from "../model/relation-ids";
import { call, columnOf, integer, NULL } from "../model/tree-nodes";
import type { Bound } from "./fields";
import type { ObjectField, ReadContext } from "./read-model";
import { valuesRef } from "./value-collections";

// A `@RelationId` that is more than one value: a list of keys, or a composite key.

export type KeyField = Omit<ObjectField, "name" | "declaration" | "options">;

/** The classes of toman's own whose one field is their entity's composite key. */
const keyReaders = new WeakMap<TOClass, RelationId>();

export function bindRelationId(
  context: ReadContext,
  field: FieldDeclaration,
  fragment: Fragment,
  owner: EntityPlace,
  property: RelationId,
  name: Name,
): Pick<Bound, "place" | "values" | "key" | "relationId"> {
  requireUnconditional(fragment, name, property);
  const { scope } = context;
  const { relation } = property;
  const parent = owner.source();
  const bound = { place: owner, relationId: { parent, property } };
  if (isToMany(relation)) {
    const [first, ...others] = shownKey(relation);
    const steps = others.length > 0 ? [] : first!.propertyPath.split(".").map((text) => ({ ...name, text }));
    const values = valuesRef(context, field, fragment, { parent, relation }, steps);
    if (others.length > 0) keyReaders.set(values.target.cls, property);
    return { ...bound, place: { place: "collection", parent, relation }, values };
  }
  if (!holdsForeignKey(relation)) {
    const other = related(scope, parent, relation);
    const key = shownKey(relation).map((column) => other.column(column));
    return { ...bound, key: keyField(owner, property, key, key[0]) };
  }
  const seen = isInScope(scope, parent, relation);
  const presence = seen
    ? call("case", [seen, integer(1), NULL], { kind: "integer", nullable: true })
    : parent.optional
      ? columnOf(parent, parent.entity.primaryColumns[0]!)
      : undefined;
  return { ...bound, key: keyField(owner, property, foreignKeyOf(scope, parent, relation), presence) };
}

/** The field of a class that reads one element of a list of composite keys. */
export function elementKey({ source, main }: ReadContext): KeyField | undefined {
  const property = keyReaders.get(source.cls);
  const key = property && shownKey(property.relation).map((column) => main.column(column));
  return key && keyField(main, property, key, undefined);
}

function keyField(
  owner: EntityPlace,
  property: RelationId,
  key: readonly Expr[],
  presence: Expr | undefined,
): KeyField {
  return {
    kind: "object",
    owner,
    embedded: undefined,
    getter: property.propertyName,
    columns: shownKey(property.relation).map((column, i) => ({ column, expr: key[i]! })),
    presence,
    discriminator: undefined,
    keyOf: property.relation,
  };
}
