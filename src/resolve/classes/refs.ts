import type { Binding, FieldDeclaration, RefOptions } from "../../declaration/types";
import { describeValue, messageOf } from "../../errors/describe";
import { suggest } from "../../errors/suggest";
import type { Fragment } from "../../language/fragment";
import { parsePropertyPath } from "../../language/parser";
import { keyOf } from "../expressions/paths";
import { Resolver } from "../expressions/resolver";
import { isToMany, linkOf, type Entity, type Link, type Relation } from "../model/entity-model";
import type { Source } from "../model/query-tree";
import { columnOf } from "../model/tree-nodes";
import type { ValueType } from "../model/value-type";
import { ClassSource } from "./class-source";
import type { Bound } from "./fields";
import type { ReadContext, RefField } from "./read-model";

type RefBinding = Extract<Binding, { kind: "ref" }>;

/** The parent's side of a `@Ref`. */
export interface Ref {
  readonly target: ClassSource;
  readonly many: boolean;
  /** Absent for a ref by key. */
  readonly route: Route | undefined;
  /** For a ref by key whose value loses digits when it is decoded: a Date has no microseconds. */
  readonly lossyKey?: ValueType | undefined;
  readonly where?: Fragment | undefined;
  readonly orderBy?: Fragment | undefined;
  readonly limit?: number | undefined;
  readonly owned?: boolean | undefined;
  /** For a `@Prop` through a collection: the field holds the `value` of each nested TO, and not the TOs. */
  readonly isValues?: boolean;
  fail(message: string): never;
}

/** The way from a parent's row to the nested class's entity. With no relation, it is the same row. */
export interface Route {
  readonly parent: Source;
  readonly relation: Relation | undefined;
  readonly entity: Entity;
  readonly link: Link;
}

const OPTIONS = ["path", "where", "orderBy", "limit", "owned"] satisfies (keyof RefOptions)[];

function targetOf({ source }: ReadContext, field: FieldDeclaration, binding: RefBinding): ClassSource {
  let target: unknown;
  try {
    target = binding.target();
  } catch (error) {
    source.fail(
      `@Ref takes a function that returns the class, as in () => PhotoTO. Calling it failed: ${messageOf(error)}`,
      field,
    );
  }
  if (typeof target !== "function") {
    source.fail(`The function given to @Ref returned ${describeValue(target)}, and must return a TO class.`, field);
  }
  return new ClassSource(target);
}

export function resolveKeyRef(
  context: ReadContext,
  field: FieldDeclaration,
  binding: RefBinding,
  bound: Bound,
): Pick<RefField, "ref" | "keys"> {
  const fail = (message: string): never => context.source.fail(message, field);
  const { place, resolver, span, getter } = bound;
  if (Object.keys(binding.options).length > 0)
    fail("A @Ref that is given a key takes no options. Use a path alone, or a key alone.");
  if (getter) fail("A getter cannot be the key of a @Ref.");
  if (bound.key) fail("A @Ref by key takes a single value. For a composite key, give @Ref a path.");
  const keys = place.place === "entity" ? keyOf(place) : [resolver.valueAt(place, span)];
  if (keys.length !== 1) fail("A @Ref by key takes a single value. For a composite key, give @Ref a path.");
  const { type } = keys[0]!;
  const lossyKey = type.kind === "timestamp" ? type : undefined;
  return { keys, ref: { target: targetOf(context, field, binding), many: false, route: undefined, lossyKey, fail } };
}

export function resolvePathRef(
  context: ReadContext,
  field: FieldDeclaration,
  binding: RefBinding,
): Pick<RefField, "ref" | "keys"> {
  const { source, scope } = context;
  const fail = (message: string): never => source.fail(message, field);
  const { path, where, orderBy, limit, owned } = binding.options;
  for (const key of Object.keys(binding.options)) {
    if (!(OPTIONS as string[]).includes(key)) fail(`@Ref has no option "${key}".${suggest(key, OPTIONS)}`);
  }
  if (path === undefined)
    fail('@Ref needs a path, as in { path: "a.photos" }, or an @Index beside it that gives the key.');
  if (limit !== undefined && !(Number.isSafeInteger(limit) && limit >= 0))
    fail(`limit must be a whole number from 0, not ${describeValue(limit)}.`);

  const fragment = source.fieldFragment(field, path, "The path");
  const route = routeOf(new Resolver(scope, fragment));
  const many = route.relation !== undefined && isToMany(route.relation);
  if (!many && (orderBy !== undefined || limit !== undefined))
    fail(`orderBy and limit need a collection, but ${path} is a single entity.`);
  if (owned !== undefined && typeof owned !== "boolean")
    fail(`owned must be true or false, not ${describeValue(owned)}.`);
  if (owned && !route.relation?.isOneToMany && !route.relation?.isOneToOne)
    fail(
      `Only a one-to-many or one-to-one relation can be owned, since other rows may refer to what ${path} holds. Remove owned.`,
    );
  const optional = (text: unknown, what: string): Fragment | undefined =>
    text === undefined ? undefined : source.fieldFragment(field, text, what);
  return {
    keys: route.link.pairs.map(({ near }) => columnOf(route.parent, near)),
    ref: {
      target: targetOf(context, field, binding),
      many,
      route,
      where: optional(where, "where"),
      orderBy: optional(orderBy, "orderBy"),
      limit,
      owned,
      fail,
    },
  };
}

function routeOf(resolver: Resolver): Route {
  const node = parsePropertyPath(resolver.fragment);
  const place = resolver.place(node);
  if (place.place !== "collection" && place.place !== "entity")
    return resolver.fail(node, "The path of a @Ref must end at a relation.");
  const via = place.place === "collection" ? place : place.via;
  if (via) return routeAlong(via.parent, via.relation);
  const parent = (place as Extract<typeof place, { place: "entity" }>).source();
  const pairs = parent.entity.primaryColumns.map((column) => ({ near: column, far: column }));
  if (pairs.length === 0) resolver.fail(node, `${parent.entity.name} has no primary key.`);
  return { parent, relation: undefined, entity: parent.entity, link: { pairs } };
}

export function routeAlong(parent: Source, relation: Relation): Route {
  return { parent, relation, entity: relation.inverseEntityMetadata, link: linkOf(relation) };
}
