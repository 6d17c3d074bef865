import type { Binding, FieldDeclaration, FieldOptions } from "../../declaration/types";
import { describeValue } from "../../errors/describe";
import { suggest } from "../../errors/suggest";
import type { Span } from "../../language/fragment";
import { parseExpression } from "../../language/parser";
import { findDescriptor } from "../../support/objects";
import type { EntityPlace, Place } from "../expressions/paths";
import { Resolver } from "../expressions/resolver";
import type { Embedded } from "../model/entity-model";
import { asSelected } from "../model/json-paths";
import type { RelationIdAt } from "../model/relation-ids";
import { columnsUnder, isShared } from "../model/shared-embeddeds";
import { columnOf } from "../model/tree-nodes";
import { containsCall } from "../model/tree-search";
import { isAggregated } from "../model/uniqueness";
import { resolveProperty } from "./properties";
import type { Field, ObjectField, ReadContext } from "./read-model";
import { resolveKeyRef, resolvePathRef, type Ref } from "./refs";
import { elementKey, type KeyField } from "./relation-id-fields";

type ValueBinding = Exclude<Binding, { kind: "ref" }>;

/** What a binding points at, and the text to blame for it. */
export interface Bound {
  readonly place: Place;
  readonly getter?: string;
  /** Present where the path goes on through a collection. */
  readonly values?: Ref;
  /** Present where the path ends at a composite `@RelationId`. */
  readonly key?: KeyField;
  readonly relationId?: RelationIdAt;
  readonly resolver: Resolver;
  readonly span: Span;
}

export function resolveField(context: ReadContext, declaration: FieldDeclaration): Field {
  const { source } = context;
  const { name, bindings } = declaration;
  const refs = bindings.filter((binding) => binding.kind === "ref");
  const values = bindings.filter((binding) => binding.kind !== "ref");
  if (refs.length > 1 || values.length > 1) source.fail("It is bound twice. Keep one of its decorators.", declaration);
  const descriptor = findDescriptor(source.cls.prototype as object, name);
  if (descriptor?.get && !descriptor.set)
    source.fail("It has a getter but no setter, so it cannot be filled.", declaration);

  const [value] = values;
  const options = value ? checkedOptions(context, declaration, value.options) : {};
  const bound = value && resolveBinding(context, declaration, value);
  const relationId = bound?.place.place === "value" ? bound.place.relationId : bound?.relationId;
  const base = { name, declaration, options, relationId };
  if (refs[0]) {
    if (base.options.default !== undefined || base.options.transformer)
      source.fail(
        "A default or transformer does not apply to a @Ref. Use a setter, or compute the key with @Expr.",
        declaration,
      );
    const ref = bound
      ? resolveKeyRef(context, declaration, refs[0], bound)
      : resolvePathRef(context, declaration, refs[0]);
    return { ...base, kind: "ref", ...ref };
  }
  const { place, getter, resolver, span, values: ref } = bound!;
  if (ref)
    return {
      ...base,
      kind: "ref",
      ref,
      keys: ref.route!.link.pairs.map(({ near }) => columnOf(ref.route!.parent, near)),
    };
  const key = bound!.key ?? elementKey(context);
  if (key) return { ...base, ...key };
  if (place.place === "embedded") return { ...base, ...objectField(place.owner, place.embedded, getter) };
  if (place.place === "entity" && getter) return { ...base, ...objectField(place, undefined, getter) };
  return { ...base, kind: "value", expr: asSelected(resolver.valueAt(place, span), context.query) };
}

function resolveBinding(context: ReadContext, field: FieldDeclaration, binding: ValueBinding): Bound {
  const { source, scope, items, query } = context;
  if (binding.kind === "prop") return resolveProperty(context, field, binding.path);
  if (binding.kind === "expr") {
    const fragment = source.fieldFragment(field, binding.expression, "The expression");
    const resolver = new Resolver(scope, fragment);
    const node = parseExpression(fragment);
    const place = resolver.place(node);
    if (
      place.place === "value" &&
      containsCall(place.expr, "aggregate") &&
      !isAggregated(query) &&
      !context.incomplete
    ) {
      resolver.fail(node, "An aggregate needs group by in the read fragment. To count a collection, use size(...).");
    }
    return { place, resolver, span: node };
  }
  const item = typeof binding.index === "number" ? items[binding.index] : undefined;
  if (!item) {
    const range =
      items.length === 1
        ? "1 element: use index 0"
        : `${items.length} elements: use an index from 0 to ${items.length - 1}`;
    return source.fail(`@Index(${describeValue(binding.index)}) is out of range. The select list has ${range}.`, field);
  }
  return {
    ...item,
    resolver: new Resolver(scope, { ...source.fragment("read")!, label: `${source.name}.${field.name}` }),
  };
}

function checkedOptions({ source }: ReadContext, field: FieldDeclaration, options: FieldOptions): FieldOptions {
  if (typeof options !== "object" || options === null)
    source.fail(`The options must be an object, not ${describeValue(options)}.`, field);
  const known = ["default", "transformer", "schema"];
  for (const key of Object.keys(options)) {
    if (!known.includes(key)) source.fail(`There is no option "${key}".${suggest(key, known)}`, field);
  }
  const { transformer } = options;
  if (transformer !== undefined && (typeof transformer?.from !== "function" || typeof transformer.to !== "function")) {
    source.fail("A transformer needs both a from and a to function.", field);
  }
  if (options.schema !== undefined && typeof options.schema?.["~standard"]?.validate !== "function")
    source.fail("schema takes a Standard Schema, such as one of Zod 3.24 or later, Valibot or ArkType.", field);
  return options;
}

/** A getter may use any column, so it is given all that `find()` loads. */
function objectField(
  owner: EntityPlace,
  embedded: Embedded | undefined,
  getter: string | undefined,
): Omit<ObjectField, "name" | "declaration" | "options"> {
  const columns = (embedded ? columnsUnder(owner.entity, embedded) : owner.entity.columns)
    .filter((column) => column.isSelect && !column.isVirtual)
    .map((column) => ({ column, expr: owner.column(column) }));
  const [key] = owner.entity.primaryColumns;
  // Not the foreign key: part of a composite one may be set where there is no row.
  const presence = key && owner.source().optional ? columnOf(owner.source(), key) : undefined;
  const { discriminatorColumn, childEntityMetadatas } = owner.entity;
  const variesByType = getter ? childEntityMetadatas.length > 0 : isShared(owner.entity, embedded);
  const discriminator = discriminatorColumn && variesByType ? owner.column(discriminatorColumn) : undefined;
  return { kind: "object", owner, embedded, getter, columns, presence, discriminator };
}
