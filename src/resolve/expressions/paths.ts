import { suggest } from "../../errors/suggest";
import type { Name, PathNode } from "../../language/ast";
import { fail, type Fragment } from "../../language/fragment";
import { LIMITS } from "../../support/limits";
import type { AliasScope } from "../model/alias-scope";
import {
  holdsForeignKey,
  isToMany,
  membersOf,
  sameColumn,
  type Column,
  type Embedded,
  type Entity,
  type Relation,
} from "../model/entity-model";
import { isSharedColumn } from "../model/foreign-keys";
import { jsonMember } from "../model/json-paths";
import type { Expr, Source } from "../model/query-tree";
import {
  foreignKeyOf,
  isSingleValue,
  relationIdNamed,
  shownKey,
  type RelationId,
  type RelationIdAt,
} from "../model/relation-ids";
import { columnByType, dependsOnType, explainShared } from "../model/shared-embeddeds";
import { columnOf } from "../model/tree-nodes";

/** An entity in a query. Its table is joined only once a column is asked for that no foreign key holds. */
export interface EntityPlace {
  readonly place: "entity";
  readonly entity: Entity;
  readonly via?: { readonly parent: Source; readonly relation: Relation };
  source(): Source;
  column(column: Column): Expr;
}

export interface EmbeddedPlace {
  readonly place: "embedded";
  readonly owner: EntityPlace;
  readonly embedded: Embedded;
}

export interface CollectionPlace {
  readonly place: "collection";
  readonly parent: Source;
  readonly relation: Relation;
}

interface ValuePlace {
  readonly place: "value";
  readonly expr: Expr;
  readonly relationId?: RelationIdAt;
}

/** What a path leads to. */
export type Place = EntityPlace | EmbeddedPlace | CollectionPlace | ValuePlace;

export function placeOfSource(source: Source): EntityPlace {
  return { place: "entity", entity: source.entity, source: () => source, column: (column) => columnOf(source, column) };
}

export function keyOf(place: EntityPlace): Expr[] {
  return place.entity.primaryColumns.map((column) => place.column(column));
}

export function resolvePath(scope: AliasScope, fragment: Fragment, path: PathNode): Place {
  const [first, ...rest] = path.steps as [Name, ...Name[]];
  const source = scope.find(first.text);
  if (source) return walk(scope, fragment, placeOfSource(source), rest);
  if (scope.bare) return walk(scope, fragment, placeOfSource(scope.bare), path.steps);
  const owner = scope.aliasNames().find((alias) => membersOf(scope.find(alias)!.entity).has(first.text));
  const mend = owner ? ` Did you mean "${owner}.${first.text}"?` : suggest(first.text, scope.aliasNames());
  return fail(fragment, first, `Unknown alias "${first.text}".${mend}`);
}

export function walk(scope: AliasScope, fragment: Fragment, start: Place, steps: readonly Name[]): Place {
  if (steps.length > LIMITS.tablesInQuery) fail(fragment, steps[0]!, `A path may have ${LIMITS.tablesInQuery} steps.`);
  return steps.reduce((place, name) => step(scope, fragment, place, name), start);
}

function step(scope: AliasScope, fragment: Fragment, from: Place, name: Name): Place {
  if (from.place === "value") {
    const expr = jsonMember(from.expr, name.text);
    if (expr) return { place: "value", expr };
    return fail(fragment, name, `A column has no properties, so "${name.text}" cannot follow it.`);
  }
  if (from.place === "collection") {
    const collection = `${from.relation.entityMetadata.name}.${from.relation.propertyPath}`;
    const written = /[^\s(),=<>|+*/-]+(?=\s*\.\s*$)/.exec(fragment.text.slice(0, name.start))?.[0] ?? "...";
    return fail(
      fragment,
      name,
      `${collection} is a collection. Test its rows with exists (select x from ${written} x where x.${name.text} ...), or read their values with a @Prop path.`,
    );
  }
  const [owner, within] = from.place === "entity" ? [from, undefined] : [from.owner, from.embedded];
  const members = membersOf(owner.entity, within);
  const member = members.get(name.text);
  if (!member) {
    const relationId = within ? undefined : relationIdNamed(owner.entity, name.text);
    if (relationId) return relationIdValue(scope, fragment, owner.source(), relationId, name);
    const holder = within ? `${owner.entity.name}.${within.propertyPath}` : owner.entity.name;
    return fail(fragment, name, `${holder} has no property "${name.text}".${suggest(name.text, members.keys())}`);
  }
  if (member.kind !== "embedded" && dependsOnType(owner.entity, member)) {
    const expr = member.kind === "column" && columnByType(owner.entity, member.column, (own) => owner.column(own));
    if (expr) return { place: "value", expr };
    return fail(fragment, name, explainShared(owner.entity, `${within!.propertyPath}.${name.text}`));
  }
  if (member.kind === "column") return { place: "value", expr: owner.column(member.column) };
  if (member.kind === "embedded") return { place: "embedded", owner, embedded: member.embedded };
  const { relation } = member;
  return isToMany(relation)
    ? { place: "collection", parent: owner.source(), relation }
    : related(scope, owner.source(), relation);
}

export function requireUnconditional(fragment: Fragment, name: Name, property: RelationId): void {
  if (property.queryBuilderFactory) {
    fail(
      fragment,
      name,
      `The @RelationId ${name.text} has a condition that only TypeORM can apply. Declare a @Ref to ${property.relation.propertyPath} with a where.`,
    );
  }
}

function relationIdValue(
  scope: AliasScope,
  fragment: Fragment,
  parent: Source,
  property: RelationId,
  name: Name,
): Place {
  const { relation } = property;
  requireUnconditional(fragment, name, property);
  if (!isSingleValue(relation)) {
    fail(
      fragment,
      name,
      `${name.text} holds several values. Read it with @Prop; in an expression, use the relation ${relation.propertyPath}.`,
    );
  }
  const expr = holdsForeignKey(relation)
    ? foreignKeyOf(scope, parent, relation)[0]!
    : related(scope, parent, relation).column(shownKey(relation)[0]!);
  return { place: "value", expr, relationId: { parent, property } };
}

export function related(scope: AliasScope, parent: Source, relation: Relation): EntityPlace {
  const entity = relation.inverseEntityMetadata;
  // A foreign key may point at a hidden row, which must read as absent.
  const keyIsEnough = holdsForeignKey(relation) && !scope.hides(entity);
  const source = (): Source => scope.follow(parent, relation);
  return {
    place: "entity",
    entity,
    via: { parent, relation },
    source,
    column(column) {
      const foreignKey = keyIsEnough && relation.joinColumns.find((key) => sameColumn(column, key.referencedColumn));
      // A shared column is set even where the relation is empty.
      if (!foreignKey || isSharedColumn(relation, foreignKey)) return columnOf(source(), column);
      const expr = columnOf(parent, foreignKey);
      return { ...expr, type: { ...columnOf(parent, column).type, nullable: expr.type.nullable } };
    },
  };
}
