import type { TOClass } from "../declaration/types";
import { blameProgrammer } from "../errors/blame";
import { describeValue } from "../errors/describe";
import { TOValueError, type TOIssue } from "../errors/errors";
import { Mismatch } from "../errors/mismatch";
import type { Plans } from "../plan/plans";
import { breakTies } from "../plan/read/ordering";
import { resolveRead, type Field, type ReadModel, type RefField } from "../resolve/classes/read-model";
import { restrictToParent } from "../resolve/classes/ref-target";
import type { Ref } from "../resolve/classes/refs";
import { subtypesByType } from "../resolve/classes/subtypes";
import { baseEntity, isToMany, sameColumn, sameTable, type Entity } from "../resolve/model/entity-model";
import { selectedPath } from "../resolve/model/json-paths";
import type { Expr, Order, Source } from "../resolve/model/query-tree";
import { Resolution } from "../resolve/model/resolution";
import { asProperty } from "../resolve/model/shared-embeddeds";
import { isNumeric } from "../resolve/model/value-type";
import { getOrCreate, type Values } from "../support/objects";
import { copyOf, withFieldOptions } from "../values/decode";
import { constantValue } from "../values/entity-values";
import { jsonAsText, valueAtPath } from "../values/json-paths";
import { TransformerChain, transformersOf } from "../values/transformers";
import { columnValue, entityIn, isNarrowed, joinCollection, relatedEntities, type EntityRow } from "./entity-graph";

const NEEDS_DATABASE = "only a database can compute it. Read the TO with findTO";

export function fromEntity(plans: Plans, cls: TOClass, entity: object): object {
  const { model } = plans.of(cls);
  requireEntity(
    entity,
    model.main.entity,
    plans.planning.dataSource.entityMetadatas,
    `${model.source.name} cannot be made from this:`,
  );
  const copier = new Copier(plans);
  const to = copier.copy(cls, entity, "");
  if (copier.issues.length > 0)
    throw blameProgrammer(new TOValueError(`${model.source.name} cannot be made from this entity:`, copier.issues));
  return to;
}

/** A plain object passes, as it does in TypeORM. An instance of another entity's class does not. */
export function requireEntity(value: unknown, wanted: Entity, entities: readonly Entity[], summary: string): void {
  const actual = entities.find(({ target }) => target === (value as object | null)?.constructor);
  const isSibling =
    actual && actual !== wanted && actual !== baseEntity(wanted) && !wanted.childEntityMetadatas.includes(actual);
  if (typeof value === "object" && value !== null && !Array.isArray(value) && !isSibling) return;
  const message = `expected the entity ${wanted.name}, but got ${actual?.name ?? describeValue(value)}`;
  throw blameProgrammer(new TOValueError(summary, [{ path: "", message }]));
}

interface NestedRead {
  /** The nested class's query under the ref, for its order. */
  readonly nested: ReadModel;
  /** The further collections that a `@Prop`'s path goes through. */
  readonly collections: readonly Source[];
}

const nestedReads = new WeakMap<Ref, NestedRead>();

function nestedRead({ scope }: ReadModel, ref: Ref): NestedRead {
  return getOrCreate(nestedReads, ref, () => {
    const nested = resolveRead(ref.target, new Resolution(scope.resolution.catalog));
    const collections = ref.isValues ? nested.query.sources.filter(({ via }) => via && isToMany(via.relation)) : [];
    restrictToParent(nested, ref);
    breakTies(nested.query);
    return { nested, collections };
  });
}

function rowOf({ main }: ReadModel, entity: object): EntityRow {
  return new Map([[main.source(), entity]]);
}

class Copier {
  readonly issues: TOIssue[] = [];
  private readonly copies = new Map<TOClass, Map<object, object>>();

  constructor(private readonly plans: Plans) {}

  copy(base: TOClass, entity: object, path: string): object {
    const cls = subtypeOfEntity(this.plans.of(base).model, entity);
    const copies = getOrCreate(this.copies, cls, () => new Map<object, object>());
    const known = copies.get(entity);
    if (known) return known;
    const { model } = this.plans.of(cls);
    const to = new cls() as Record<string, unknown>;
    copies.set(entity, to);
    const row = rowOf(model, entity);
    for (const field of model.fields) to[field.name] = this.field(model, field, row, path + field.name);
    return to;
  }

  /** Undefined where the field is an issue. */
  private field(model: ReadModel, field: Field, row: EntityRow, path: string): unknown {
    try {
      const loaded = loadedRelationId(field, row);
      if (loaded) return loaded.value;
      return field.kind === "ref" ? this.nested(model, field, row, path) : fieldValue(field, row);
    } catch (error) {
      if (!(error instanceof Mismatch)) throw error;
      this.issues.push({ path, message: error.message });
      return undefined;
    }
  }

  private nested(model: ReadModel, field: RefField, row: EntityRow, path: string): unknown {
    const { ref } = field;
    const { cls } = ref.target;
    const { nested, collections } = nestedRead(model, ref);
    if (ref.where || (!ref.isValues && isNarrowed(this.plans.of(cls).model.query)))
      throw new Mismatch(`its rows are chosen by a condition, and ${NEEDS_DATABASE}`);
    const related = relatedOf(field, nested, row).map((one) => rowOf(nested, one));
    const rows = collections.reduce(joinCollection, related);
    const element = (one: EntityRow, here: string): unknown =>
      ref.isValues
        ? this.field(nested, nested.fields[0]!, one, here)
        : this.copy(cls, one.get(nested.main.source())!, `${here}.`);
    const convert = withFieldOptions(undefined, field.options) ?? ((value): unknown => value);
    if (!ref.many) {
      const one = rows[0] ? element(rows[0], path) : null;
      return ref.isValues ? convert(one) : one;
    }
    const sorted = rows.sort((a, b) => compareBy(nested.query.orderBy, a, b));
    const elements = sorted.slice(0, ref.limit).map((one, i) => element(one, `${path}[${i}]`));
    return ref.isValues ? convert(elements) : elements;
  }
}

/** A row's type is its class's. A plain object has it only where the discriminator is a property. */
function typeOfEntity(metadata: Entity, entity: object): unknown {
  const base = baseEntity(metadata);
  const own = [base, ...base.childEntityMetadatas].find(({ target }) => target === entity.constructor);
  const stated: unknown = base.discriminatorColumn?.getEntityValue(entity);
  return own && own !== base ? own.discriminatorValue : (stated ?? own?.discriminatorValue);
}

function subtypeOfEntity(model: ReadModel, entity: object): TOClass {
  const subtype =
    model.subtypes.length > 0 ? subtypesByType(model).get(String(typeOfEntity(model.main.entity, entity))) : undefined;
  return (subtype ?? model).source.cls;
}

/** `find()` sets a `@RelationId` without loading its relation. Where it is not set, the relation may tell. */
function loadedRelationId(field: Field, row: EntityRow): { value: unknown } | undefined {
  if (!field.relationId || (field.kind === "ref" && !field.ref.isValues)) return undefined;
  const { parent, property } = field.relationId;
  const holder = entityIn(row, parent) as Values | null;
  const { relation, propertyName } = property;
  let value = holder ? holder[propertyName] : isToMany(relation) ? [] : null;
  // Nor does it set one for an inverse one-to-one that has no row.
  if (value === undefined && relation.isOneToOneNotOwner && holder![relation.propertyName] === undefined) value = null;
  if (value === undefined) return undefined;
  const convert = withFieldOptions(copyOf, field.options)!;
  return { value: convert(value) };
}

function relatedOf({ ref: { route }, keys: [key] }: RefField, nested: ReadModel, row: EntityRow): object[] {
  const wanted = nested.main.entity;
  if (route) {
    const parent = entityIn(row, route.parent);
    if (!sameTable(route.entity, wanted)) throw new Mismatch(NEEDS_DATABASE);
    const related = !parent ? [] : route.relation ? relatedEntities(parent, route.relation) : [parent];
    // A single-table child's class shows its own type only.
    return wanted.parentEntityMetadata && typeof wanted.target === "function"
      ? related.filter((one) => one instanceof (wanted.target as TOClass))
      : related;
  }
  // A key leads to an entity in memory only where it is that entity's own key, or a foreign key to it.
  if (key?.op !== "column") throw new Mismatch(NEEDS_DATABASE);
  const holder = entityIn(row, key.source);
  const relation = key.column.relationMetadata;
  if (relation && sameTable(relation.inverseEntityMetadata, wanted))
    return holder ? relatedEntities(holder, relation) : [];
  if (sameTable(key.source.entity, wanted) && sameColumn(key.column, wanted.primaryColumns[0]))
    return holder ? [holder] : [];
  throw new Mismatch(NEEDS_DATABASE);
}

function fieldValue(field: Exclude<Field, RefField>, row: EntityRow): unknown {
  let value: unknown;
  if (field.kind === "value") {
    value = valueOf(field.expr, row);
  } else {
    const owner = entityIn(row, field.owner.source());
    const steps = [
      ...(field.embedded?.parentPropertyNames ?? []),
      ...(field.getter === undefined ? [] : [field.getter]),
    ];
    value = steps.reduce<unknown>((holder, step) => holder && (holder as Values)[step], owner);
    if (value === undefined && !(field.getter !== undefined && (field.embedded || field.getter in owner!)))
      throw new Mismatch(`${field.owner.entity.name}.${steps.join(".")} is not loaded`);
  }
  const convert = withFieldOptions(undefined, field.options);
  return convert ? convert(value) : value;
}

function valueOf(read: Expr, row: EntityRow): unknown {
  const expr = asProperty(read);
  const path = selectedPath(expr);
  if (path) return valueAtPath(path, valueOf(path.args[0]!, row));
  if (expr.op === "call" && expr.name === "byCodePoint") return valueOf(expr.args[0]!, row);
  if (expr.op === "call" && expr.name === "jsonText") return jsonAsText(valueAtPath(expr, valueOf(expr.args[0]!, row)));
  if (expr.op === "column" && expr.type.column) {
    const holder = entityIn(row, expr.source);
    const type = holder && expr.column.isDiscriminator ? typeOfEntity(expr.source.entity, holder) : undefined;
    return type ?? (holder && columnValue(holder, expr.column));
  }
  const constant = constantValue(expr);
  if (constant === undefined) throw new Mismatch(NEEDS_DATABASE);
  return constant;
}

/** An enum is sorted as its text, or as the number in that text. */
function enumUnder(expr: Expr): Expr | undefined {
  if (expr.type.kind === "enum") return expr;
  return expr.op === "call" && expr.name === "cast" ? enumUnder(expr.args[0]!) : undefined;
}

/** Compares stored values, as a database does. Text goes by code unit, whatever the column's collation. */
function compareBy(orders: readonly Order[], a: EntityRow, b: EntityRow): number {
  for (const { expr: sorted, descending, nullsFirst } of orders) {
    const expr = enumUnder(sorted) ?? sorted;
    const chain = new TransformerChain(transformersOf(expr.type.column), expr.type, false);
    const [x, y] = [a, b].map((row) => {
      const stored = chain.to(valueOf(expr, row));
      return stored === null || stored === undefined
        ? null
        : isNumeric(sorted.type.kind)
          ? Number(stored)
          : expr !== sorted
            ? String(stored)
            : stored;
    }) as [number | null, number | null];
    if (x === null || y === null) {
      if (x !== y) return (x === null) === nullsFirst ? -1 : 1;
    } else if (x < y || x > y) {
      return x < y === descending ? 1 : -1;
    }
  }
  return 0;
}
