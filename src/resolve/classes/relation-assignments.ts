import type { AssignmentNode, PathNode } from "../../language/ast";
import type { Resolver } from "../expressions/resolver";
import { holdsForeignKey, isToMany, type Relation } from "../model/entity-model";
import type { Source } from "../model/query-tree";
import type { Field } from "./read-model";
import type { Ref, Route } from "./refs";
import { valuesRef } from "./value-collections";
import type { WriteModel } from "./write-model";

/** An assignment that changes other rows: to a collection, an inverse one-to-one, or an owned one-to-one. */
export interface RelationAssignment {
  readonly relation: Relation;
  readonly field: Field;
  /** What the field reads, which is all that the assignment may remove. */
  readonly ref: Ref;
}

/** Undefined where the node assigns columns. */
export function resolveRelationAssignment(
  resolver: Resolver,
  root: Source,
  { read, twin }: Pick<WriteModel, "read" | "twin">,
  { target, value }: AssignmentNode,
): RelationAssignment | undefined {
  const steps = target.steps.slice(resolver.scope.find(target.steps[0]!.text) === root ? 1 : 0).map(({ text }) => text);
  const path = steps.join(".");
  const relation = root.entity.relations.find(
    (one) => path === one.propertyPath || (one.isOneToOneNotOwner && path === keyPathOf(one)),
  );
  if (!relation) return undefined;
  const field = value.kind === "parameter" ? read.fields.find(({ name }) => name === value.name) : undefined;
  const ref = field?.kind === "ref" ? field.ref : undefined;
  if (holdsForeignKey(relation) && !ref?.owned) return undefined;

  const isHere = (via: Pick<Route, "parent" | "relation"> | undefined): boolean =>
    !!via && via.parent === twin && via.relation?.propertyPath === relation.propertyPath;
  if (field && ref && isHere(ref.route)) return { relation, field, ref: checkedRef(resolver, target, ref) };
  const key = field?.kind === "value" ? field.expr : undefined;
  if (field?.kind === "value" && key?.op === "column" && !isToMany(relation) && isHere(key.source.via)) {
    const names = key.column.propertyPath.split(".").map((text) => ({ text, start: 0, end: 0 }));
    return {
      relation,
      field,
      ref: valuesRef(read, field.declaration, resolver.fragment, { parent: twin!, relation }, names),
    };
  }
  const what = isToMany(relation)
    ? "A collection"
    : `${root.entity.name} holds no foreign key for this relation, so it`;
  const keyPath = keyPathOf(relation);
  return resolver.fail(
    target,
    `${what} takes the field that reads it: a @Ref with its path${keyPath ? `, or its keys, as in @Prop("${keyPath}")` : ""}.`,
  );
}

function keyPathOf({ propertyPath, inverseEntityMetadata: { primaryColumns } }: Relation): string | undefined {
  return primaryColumns.length === 1 ? `${propertyPath}.${primaryColumns[0]!.propertyPath}` : undefined;
}

function checkedRef(resolver: Resolver, target: PathNode, ref: Ref): Ref {
  if (ref.limit !== undefined)
    resolver.fail(
      target,
      "A @Ref with a limit cannot be assigned, since it does not show all its rows. Remove the limit.",
    );
  if (ref.owned && !ref.target.fragment("write") && ref.target.subtypes.length === 0)
    resolver.fail(
      target,
      `Owned TOs are written through their own class, so ${ref.target.name} needs id and write fragments.`,
    );
  return ref;
}
