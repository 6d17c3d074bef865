import type { TOClass } from "../declaration/types";
import type { AssignedRelation } from "../plan/assigned-relation";
import type { ClassWrites } from "../plan/class-writes";
import type { ClassPlans, Plans } from "../plan/plans";
import type { Assignment } from "../resolve/classes/assignments";
import type { Field, ReadModel } from "../resolve/classes/read-model";
import type { Ref } from "../resolve/classes/refs";
import { fixedColumns } from "../resolve/classes/row-address";
import { subtypesByType, typeFieldOf, typesOf } from "../resolve/classes/subtypes";
import { holdsForeignKey, isAutomatic, mayBeNull, sameColumn, type Column } from "../resolve/model/entity-model";
import { canBeEmptied } from "../resolve/model/foreign-keys";
import { hasSubscriber } from "../resolve/model/listeners";
import { parameterNames } from "../resolve/model/tree-search";
import { typeOfColumn, type ValueType } from "../resolve/model/value-type";
import { getOrCreate, groupBy } from "../support/objects";
import type { Conversion } from "../values/conversion";
import { describeField } from "../values/description";
import { valueIn } from "../values/entity-columns";

// Which fields a body has for a purpose. `fromJSON` and the JSON Schemas both go by these rules.

/**
 * `any` is a body with no stated purpose. `save` is an owned TO under an update, which may be new, and `key` is a TO
 * that only names a row.
 */
export type BodyPurpose = "any" | "read" | "insert" | "update" | "save" | "key";

/** A place in a body that holds a TO. */
export interface BodySlot {
  readonly cls: TOClass;
  readonly purpose: BodyPurpose;
  /** For an owned TO. */
  readonly owner?: AssignedRelation;
  /** For `key` and `save`: the sets of fields, any of which names a row. */
  readonly keys?: readonly (readonly string[])[];
}

export interface FieldRule {
  readonly field: Field;
  readonly isRequired: boolean;
  /** For a value: the type that it must have, and whether it is bound for a column. */
  readonly type?: ValueType;
  readonly isStored?: boolean;
  /** For an embedded object: the columns that must be given. */
  readonly requiredColumns?: readonly Column[];
  /** For a ref to TOs. */
  readonly slot?: BodySlot;
  /** For a ref: whether null is taken. */
  readonly takesNull?: boolean;
}

const RULES = new WeakMap<ClassPlans | AssignedRelation, Map<ClassPlans, Map<string, readonly FieldRule[]>>>();

/** The fields that are kept, for one class. `save` is read as `insert` or as `update`. */
export function rulesOf(plans: Plans, { cls, purpose, owner, keys }: BodySlot): readonly FieldRule[] {
  const own = plans.of(cls);
  const byClass = getOrCreate(RULES, owner ?? own, () => new Map<ClassPlans, Map<string, readonly FieldRule[]>>());
  const byPurpose = getOrCreate(byClass, own, () => new Map<string, readonly FieldRule[]>());
  return getOrCreate(byPurpose, purpose === "key" ? keys!.join(" ") : purpose, () => {
    if (purpose === "read") return own.model.fields.map((field) => readRule(own.model, field, plans.planning));
    if (purpose === "key") {
      const shown = own.model.fields.filter(({ name }) => keys!.flat().includes(name));
      return shown.map((field) => ({ ...readRule(own.model, field, plans.planning), isRequired: keys!.length === 1 }));
    }
    if (purpose === "any") {
      const writes = own.source.fragment("write") && own.writes;
      return own.model.fields.map((field) => ({ ...writtenRule(plans, field, writes, purpose), isRequired: false }));
    }
    return keptRules(plans, own.model, owner ? owner.ownedWrites(cls) : own.writes, purpose);
  });
}

function readRule(model: ReadModel, field: Field, conversion: Conversion): FieldRule {
  const { shape, nullable } = describeField(model, field, conversion);
  // JSON drops a getter's undefined.
  if (field.kind === "object") return { field, isRequired: field.getter === undefined };
  // A NOT NULL column may hold JSON's own null.
  if (field.kind === "value")
    return { field, isRequired: true, type: { ...field.expr.type, nullable: nullable || shape.is === "unknown" } };
  return { field, isRequired: true, takesNull: nullable, slot: { cls: field.ref.target.cls, purpose: "read" } };
}

function keptRules(plans: Plans, read: ReadModel, writes: ClassWrites, purpose: BodyPurpose): FieldRule[] {
  const { model, conditionNames, assignedNames } = writes.outline;
  const { root, claims, assignments } = model;
  const needs = purpose === "insert" ? insertNeeds(writes) : undefined;
  const versions = [root, ...assignments.map(({ source }) => source)].map(
    (source) => model.fieldReading(source, source.entity.versionColumn)?.name,
  );
  const kept = needs
    ? [...needs.keys()]
    : [...conditionNames, ...assignedNames, ...versions, ...parameterNames(claims.map(({ value }) => value))];
  const typeField = read.source.isPolymorphic ? typeFieldOf(read) : undefined;
  return read.fields
    .filter((field) => field === typeField || kept.includes(field.name))
    .map((field) => {
      const requiredColumns = needs?.get(field.name) ?? [];
      return { ...writtenRule(plans, field, writes, purpose), isRequired: requiredColumns.length > 0, requiredColumns };
    });
}

/** The fields that an insert takes, each with the columns that would be left without a value if it were missing. */
function insertNeeds({ outline: { model }, entity, read }: ClassWrites): Map<string, Column[]> {
  const { root, query, idConditions, relations } = model;
  const fixedByScope = fixedColumns(root, root.on).map(({ column }) => column);
  const made = read.source.listeners ? (entity.create() as object) : undefined;
  const mayMakeKey = made && (entity.beforeInsertListeners.length > 0 || hasSubscriber(entity, "Insert"));
  const isFilled = (column: Column): boolean =>
    column.isNullable ||
    column.isGenerated ||
    column.default !== undefined ||
    fixedByScope.some((other) => sameColumn(other, column)) ||
    (!!made && (valueIn(made, column) !== undefined || (column.isPrimary && !!mayMakeKey)));

  const needs = new Map<string, Column[]>();
  const note = (names: readonly string[], columns: readonly Column[]): void => {
    for (const name of names)
      getOrCreate(needs, name.split(".", 1)[0]!, () => []).push(...columns.filter((column) => !isFilled(column)));
  };
  for (const { source, column, value } of model.assignments)
    if (source === root && column.isInsert) note(parameterNames([value]), [column]);
  for (const { column, value, condition } of fixedColumns(root, query.where)) {
    if (isAutomatic(column)) continue;
    // The write's own `where` is the place for an access rule, whose value `params` supplies.
    note(parameterNames([value]), idConditions.includes(condition) ? [column] : []);
  }
  for (const { field, relation } of relations)
    note([field.name], holdsForeignKey(relation) ? relation.joinColumns : []);
  return needs;
}

/** A field that is written has to fit the column that it goes to, whatever it was read from. */
function writtenRule(
  plans: Plans,
  field: Field,
  writes: ClassWrites | undefined,
  purpose: BodyPurpose,
): Omit<FieldRule, "isRequired"> {
  const model = writes?.outline.model;
  const written =
    model?.assignments.filter(({ value }) => value.op === "parameter" && parameterNames([value])[0] === field.name) ??
    [];
  // A key to a hidden row is read as null, and is kept where that null is written back.
  const takesNull = ({ source, column, echo, isShared }: Assignment): boolean =>
    source.optional || mayBeNull(column) || !!isShared || (purpose !== "insert" && !!echo?.hiddenBy);
  if (field.kind === "object") return { field };
  if (field.kind === "value") {
    const [first] = written;
    const type = first ? { ...typeOfColumn(first.column), nullable: takesNull(first) } : field.expr.type;
    return { field, type, isStored: first !== undefined || field.expr.op === "column" };
  }
  const { cls } = field.ref.target;
  const assignment = model?.relations.find((one) => one.field.name === field.name);
  if (purpose === "any") return { field, slot: { cls, purpose }, takesNull: !field.ref.many || !!assignment };
  if (assignment) {
    const assigned = writes!.relation(assignment);
    const keys = assigned.keys.map((key) => key.map((part) => part.field));
    const slot: BodySlot = field.ref.owned
      ? { cls, purpose: purpose === "insert" ? purpose : "save", owner: assigned, keys }
      : { cls, purpose: "key", keys };
    return { field, slot, takesNull: !holdsForeignKey(assigned.relation) || canBeEmptied(assigned.relation) };
  }
  const referenced = [...written.map(({ value }) => value), ...(model?.claims ?? []).map(({ value }) => value)].flatMap(
    (value) =>
      value.op === "parameter" && value.parameter.name === field.name
        ? (value.parameter.entityKey?.column.propertyPath.split(".", 1) ?? [])
        : [],
  );
  const shown = plans.of(cls).model.fields.map(({ name }) => name);
  const slot: BodySlot =
    referenced.length > 0 && referenced.every((name) => shown.includes(name))
      ? { cls, purpose: "key", keys: [referenced] }
      : { cls, purpose: "any" };
  return { field, slot, takesNull: written.every(takesNull) };
}

/** Whether an owned TO with none of its key's fields is a new one. One with a natural key always has them. */
export function hasGeneratedKey({ owner }: BodySlot): boolean {
  return owner!.keys[0]!.some(({ column }) => column.isGenerated);
}

/** The classes that a slot's TO may be, each with the types that pick it. No types means that there is no choice. */
export function choicesOf(
  plans: Plans,
  slot: BodySlot,
): { readonly cls: TOClass; readonly types: readonly string[] }[] {
  const { model, source } = plans.of(slot.cls);
  if (!source.isPolymorphic || slot.purpose === "key") return [{ cls: slot.cls, types: [] }];
  const subtypes = subtypesByType(model);
  const isWritten = slot.purpose !== "any" && slot.purpose !== "read";
  return [...groupBy(typesOf(model), (type) => subtypes.get(type)?.source.cls ?? slot.cls)].flatMap(([cls, types]) => {
    const own = plans.of(cls);
    if (isWritten && !own.source.fragment("write") && (slot.purpose !== "save" || cls !== slot.cls)) return [];
    // A new row has its class's own type.
    const taken =
      slot.purpose === "insert"
        ? types.filter((type) => type === String(own.model.main.entity.discriminatorValue))
        : types;
    return taken.length > 0 ? [{ cls, types: taken }] : [];
  });
}

/** The rule for one element of a `@Prop` through a collection. One that links must be a key, and so not null. */
export function valueRule(plans: Plans, { target }: Ref, purpose: BodyPurpose): FieldRule {
  const rule = rulesOf(plans, { cls: target.cls, purpose: purpose === "read" ? purpose : "any" })[0]!;
  return purpose === "read" || purpose === "any" || !rule.type
    ? rule
    : { ...rule, type: { ...rule.type, nullable: false } };
}
