import type { FieldDeclaration } from "../../declaration/types";
import { nearest, suggest } from "../../errors/suggest";
import type { Name } from "../../language/ast";
import { wholeOf } from "../../language/fragment";
import { parsePropertyPath } from "../../language/parser";
import { LIMITS } from "../../support/limits";
import { findDescriptor } from "../../support/objects";
import { placeOfSource, walk, type Place } from "../expressions/paths";
import { Resolver } from "../expressions/resolver";
import { isToMany, membersOf, type Embedded, type Entity } from "../model/entity-model";
import { hearsLoad } from "../model/listeners";
import { isSingleValue, relationIdNamed, type RelationId } from "../model/relation-ids";
import type { Bound } from "./fields";
import type { ReadContext } from "./read-model";
import { bindRelationId } from "./relation-id-fields";
import { valuesRef } from "./value-collections";

const DEEPEST_SUGGESTION = 2;

/** Resolves `@Prop`: a path from the selected entity, which may end at a getter. */
export function resolveProperty(context: ReadContext, field: FieldDeclaration, path: string | undefined): Bound {
  const { source, scope, main } = context;
  const fragment = source.fieldFragment(field, path ?? flattenedPath(context, field), "The path");
  const steps = [...parsePropertyPath(fragment).steps];
  // A path may start at an alias, where that is no property's name.
  const aliased = membersOf(main.entity).has(steps[0]!.text) ? undefined : scope.find(steps[0]!.text);
  if (aliased) steps.shift();
  const bound = { resolver: new Resolver(scope, fragment), span: wholeOf(fragment) };
  const last: Name | undefined = steps.at(-1);
  let holder: Place = aliased ? placeOfSource(aliased) : main;
  if (steps.length > LIMITS.tablesInQuery) walk(scope, fragment, holder, steps);
  for (const [i, step] of steps.slice(0, -1).entries()) {
    holder = walk(scope, fragment, holder, [step]);
    if (holder.place === "collection")
      return { ...bound, place: holder, values: valuesRef(context, field, fragment, holder, steps.slice(i + 1)) };
  }
  if (last && holder.place === "entity") {
    const property = relationIdAt(holder, last.text);
    if (property && !isSingleValue(property.relation))
      return { ...bound, ...bindRelationId(context, field, fragment, holder, property, last) };
  }
  if (last && (isGetterAt(holder, last.text) || (holder === main && isSetOnLoad(context, last.text))))
    return { ...bound, place: holder, getter: last.text };
  return { ...bound, place: walk(scope, fragment, holder, last ? [last] : []) };
}

export function relationIdAt(place: Place, name: string): RelationId | undefined {
  return place.place === "entity" && !membersOf(place.entity).has(name)
    ? relationIdNamed(place.entity, name)
    : undefined;
}

/** A load listener may set any property, so only a near miss of a column's name can be told for a slip. */
function isSetOnLoad({ source, main: { entity } }: ReadContext, name: string): boolean {
  const members = membersOf(entity);
  if (
    !source.listeners ||
    members.has(name) ||
    relationIdNamed(entity, name) ||
    name in Object.prototype ||
    !hearsLoad(entity)
  )
    return false;
  return nearest(name, members.keys()) === undefined || name in (entity.create() as object);
}

export function isGetterAt(place: Place, name: string): boolean {
  if (place.place === "embedded") return isGetter(place.owner.entity, place.embedded, name);
  return place.place === "entity" && isGetter(place.entity, undefined, name);
}

export function isGetter(entity: Entity, within: Embedded | undefined, name: string): boolean {
  const holder: unknown = within ? within.type : entity.target;
  if (typeof holder !== "function" || membersOf(entity, within).has(name) || name === "__proto__") return false;
  return findDescriptor(holder.prototype as object, name)?.get !== undefined;
}

function flattenedPath(context: ReadContext, field: FieldDeclaration): string {
  const { source, main } = context;
  const readings = readingsOf(field.name, main.entity, undefined);
  if (readings.length === 1) return readings[0]!;
  if (readings.length > 1) source.fail(`It could mean ${readings.join(" or ")}. Give @Prop the path.`, field);
  if (isSetOnLoad(context, field.name)) return field.name;
  const mend = suggest(field.name, flattenedNames(main.entity, undefined, DEEPEST_SUGGESTION));
  return source.fail(`${main.entity.name} has no property "${field.name}".${mend}`, field);
}

/** The holders that one step leads to, by the step's name. */
function stepsFrom(entity: Entity, within: Embedded | undefined): [string, Entity, Embedded | undefined][] {
  return [...membersOf(entity, within)].flatMap(([name, member]): [string, Entity, Embedded | undefined][] => {
    if (member.kind === "embedded") return [[name, entity, member.embedded]];
    return member.kind === "relation" && !isToMany(member.relation)
      ? [[name, member.relation.inverseEntityMetadata, undefined]]
      : [];
  });
}

/** The paths that a flattened name can stand for. A property of exactly that name wins. */
export function readingsOf(name: string, entity: Entity, within: Embedded | undefined): string[] {
  if (membersOf(entity, within).has(name) || isGetter(entity, within, name)) return [name];
  if (!within && relationIdNamed(entity, name)) return [name];
  return stepsFrom(entity, within).flatMap(([step, nextEntity, nextWithin]) => {
    const rest = name.slice(step.length);
    if (!name.startsWith(step) || !/^[\p{Lu}_]./u.test(rest)) return [];
    const spellings = rest.startsWith("_") ? [rest.slice(1)] : [rest[0]!.toLowerCase() + rest.slice(1), rest];
    const tails = spellings
      .map((spelling) => readingsOf(spelling, nextEntity, nextWithin))
      .find((found) => found.length > 0);
    return (tails ?? []).map((tail) => `${step}.${tail}`);
  });
}

export function flattenedNames(entity: Entity, within: Embedded | undefined, depth: number): string[] {
  const nested = depth === 0 ? [] : stepsFrom(entity, within);
  return [
    ...membersOf(entity, within).keys(),
    ...(within ? [] : entity.relationIds.map(({ propertyName }) => propertyName)),
    ...nested.flatMap(([step, ...next]) =>
      flattenedNames(...next, depth - 1).map((tail) => step + tail[0]!.toUpperCase() + tail.slice(1)),
    ),
  ];
}
