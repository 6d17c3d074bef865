import { internalClass } from "../../declaration/registry";
import type { FieldDeclaration } from "../../declaration/types";
import type { Name } from "../../language/ast";
import { wholeOf, type Fragment } from "../../language/fragment";
import type { Values } from "../../support/objects";
import { placeOfSource, walk, type CollectionPlace, type Place } from "../expressions/paths";
import { Resolver } from "../expressions/resolver";
import { AliasScope } from "../model/alias-scope";
import { isToMany } from "../model/entity-model";
import { Resolution } from "../model/resolution";
import { ClassSource } from "./class-source";
import { isGetterAt, relationIdAt } from "./properties";
import type { ReadContext } from "./read-model";
import { routeAlong, type Ref } from "./refs";

// A `@Prop` whose path goes through a collection is a ref to a class of toman's own, which reads the rest of the path.

/** The name of that class's one field. */
export const VALUE = "value";

/** `steps` follow the collection. They are walked here first, so that a fault is shown in the user's own path. */
export function valuesRef(
  { source, scope }: ReadContext,
  field: FieldDeclaration,
  fragment: Fragment,
  { parent, relation }: Pick<CollectionPlace, "parent" | "relation">,
  steps: readonly Name[],
): Ref {
  const trial = new AliasScope(new Resolution(scope.resolution.catalog));
  const entity = relation.inverseEntityMetadata;
  let place: Place = placeOfSource(trial.addEntity(entity, "element", "inner"));
  let read = `from ${entity.name} element0`;
  let path = "element0";
  for (const [i, step] of steps.entries()) {
    path += `.${step.text}`;
    const keyed = relationIdAt(place, step.text)?.relation;
    if (i === steps.length - 1 && (isGetterAt(place, step.text) || (keyed && !isToMany(keyed)))) break;
    place = walk(trial, fragment, place, [step]);
    if (i === steps.length - 1 && place.place !== "embedded")
      new Resolver(trial, fragment).valueAt(place, wholeOf(fragment));
    if (place.place !== "collection") continue;
    read += ` join ${path} element${i + 1}`;
    path = `element${i + 1}`;
    place = placeOfSource(trial.addRelation(place.parent, place.relation, "element", "inner"));
  }
  return {
    target: new ClassSource(internalClass(`${source.name}.${field.name}`, { read }, { [VALUE]: path })),
    many: isToMany(relation),
    route: routeAlong(parent, relation),
    isValues: true,
    fail: (message) => source.fail(message, field),
  };
}

export function valuesOf(tos: readonly object[]): unknown[] {
  return tos.map((to) => (to as Values)[VALUE]);
}
