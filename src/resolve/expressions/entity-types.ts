import type { ExpressionNode } from "../../language/ast";
import { baseEntity, membersOf } from "../model/entity-model";
import type { Expr } from "../model/query-tree";
import { isNumeric, type ValueType } from "../model/value-type";
import { resolveLiteral } from "./constants";
import type { Resolver } from "./resolver";
import { findEntity } from "./sources";

/** `type(p)`: the discriminator of a single-table entity. */
export function resolveType(resolver: Resolver, node: ExpressionNode): Expr {
  const place = resolver.place(node);
  const column = place.place === "entity" ? place.entity.discriminatorColumn : undefined;
  if (place.place !== "entity" || !column)
    return resolver.fail(node, "type takes an entity that has single-table inheritance.");
  return place.column(column);
}

/** Whether the node is a bare name that only an entity has. */
export function isEntityName({ scope, resolution }: Resolver, node: ExpressionNode): boolean {
  if (node.kind !== "path" || node.steps.length > 1) return false;
  const { text: name } = node.steps[0]!;
  if (scope.find(name) || (scope.bare && membersOf(scope.bare.entity).has(name))) return false;
  return resolution.catalog.entities.some((entity) => entity.name === name);
}

/** Beside a discriminator, an entity's name stands for its value. Undefined for any other node. */
export function typeLiteral(
  resolver: Resolver,
  node: ExpressionNode,
  expected: ValueType | undefined,
): Expr | undefined {
  if (!expected?.column?.isDiscriminator || node.kind !== "path" || !isEntityName(resolver, node)) return undefined;
  const entity = findEntity(resolver, node.steps[0]!);
  const base = baseEntity(expected.column.entityMetadata);
  if (baseEntity(entity) !== base) resolver.fail(node, `${entity.name} is not a kind of ${base.name}.`);
  const type = isNumeric(expected.kind) ? "number" : "string";
  return resolveLiteral(
    resolver,
    { ...node, kind: "literal", type, value: String(entity.discriminatorValue) },
    expected,
  );
}
