import { leaveUndefined } from "../declaration/partial";
import type { TOClass } from "../declaration/types";
import { TOValueError } from "../errors/errors";
import { mismatch } from "../errors/mismatch";
import type { ClassPlans, Plans } from "../plan/plans";
import type { Field, ObjectField, RefField } from "../resolve/classes/read-model";
import { classForType, typeFieldOf } from "../resolve/classes/subtypes";
import type { Column } from "../resolve/model/entity-model";
import { parametersOf } from "../resolve/model/tree-search";
import { typeOfColumn } from "../resolve/model/value-type";
import { getOrCreate, isArray } from "../support/objects";
import { bodyObject, isNull, memberOf, type BodyObject } from "./body-object";
import { BodyReading } from "./body-reading";
import { FormNode } from "./form";
import { compileJsonReader } from "./json-value";

type FieldReader = (value: unknown, reading: BodyReading) => unknown;

const readersByClass = new WeakMap<ClassPlans, ReadonlyMap<string, FieldReader>>();

export function fromJSON(plans: Plans, cls: TOClass, body: unknown): object {
  const { name } = plans.of(cls).source;
  const reading = new BodyReading();
  const to = reading.attempt(() => readTO(plans, cls, body, reading));
  const { issues, stopped } = reading;
  if (issues.length === 0) return to as object;
  throw new TOValueError(`The body does not fit ${name}${stopped ? ", and was not read to its end" : ""}:`, issues);
}

function readTO(plans: Plans, cls: TOClass, body: unknown, reading: BodyReading): object {
  const object = bodyObject(body);
  reading.countTO();
  const classPlans = plans.of(subtypeOfBody(plans.of(cls), object, reading));
  const readers = getOrCreate(
    readersByClass,
    classPlans,
    () => new Map(classPlans.model.fields.map((field) => [field.name, compileField(plans, classPlans, field)])),
  );
  const to = new classPlans.source.cls() as Record<string, unknown>;
  for (const [name, read] of readers) {
    const given = memberOf(object, name);
    const value = given === undefined ? undefined : reading.at(name, () => read(given, reading));
    if (value === undefined) leaveUndefined(to, name);
    else to[name] = value;
  }
  return to;
}

function subtypeOfBody({ model, source }: ClassPlans, object: BodyObject, reading: BodyReading): TOClass {
  const name = source.isPolymorphic ? typeFieldOf(model)?.name : undefined;
  if (name === undefined) return source.cls;
  const given = memberOf(object, name);
  const value = given instanceof FormNode ? given.read("text") : given;
  return (reading.at(name, () => classForType(model, () => value)) as TOClass | undefined) ?? source.cls;
}

function compileField(plans: Plans, classPlans: ClassPlans, field: Field): FieldReader {
  if (field.kind === "ref") return refReader(plans, field, isAssigned(classPlans, field));
  if (field.kind === "object") return objectReader(plans, field);
  // A field that is written has to fit the column that it goes to, whatever it was read from.
  const assignments = classPlans.source.fragment("write") ? classPlans.writes.outline.model.assignments : [];
  const written = assignments.find(
    ({ value }) => value.op === "parameter" && parametersOf([value])[0]?.name === field.name,
  );
  const type = written
    ? typeOfColumn(written.column, written.source.optional || !!written.echo?.hiddenBy)
    : field.expr.type;
  return compileJsonReader(type, field.options, written !== undefined || field.expr.op === "column", plans.planning);
}

function isAssigned(classPlans: ClassPlans, { name }: Field): boolean {
  return (
    !!classPlans.source.fragment("write") &&
    classPlans.writes.outline.model.relations.some(({ field }) => field.name === name)
  );
}

function refReader(plans: Plans, { ref, options }: RefField, isEmptiedByNull: boolean): FieldReader {
  const { cls } = ref.target;
  if (options.transformer) return compileJsonReader({ kind: "json", nullable: true }, {}, false, plans.planning);
  const readOne: FieldReader = ref.isValues
    ? compileField(plans, plans.of(cls), plans.of(cls).model.fields[0]!)
    : (value, reading) => readTO(plans, cls, value, reading);
  if (!ref.many) return (value, reading) => (isNull(value) ? null : readTO(plans, cls, value, reading));
  return (value, reading) => {
    if (isEmptiedByNull && isNull(value)) return [];
    const items = value instanceof FormNode ? value.items() : value;
    if (!isArray(items)) return mismatch("an array", value);
    const tos: unknown[] = [];
    for (let i = 0; i < items.length && !reading.stopped; i++)
      tos.push(reading.at(i, () => readOne(items[i], reading)));
    return tos;
  };
}

/** What a getter or a transformer gives has no type in the entity model, and is taken as it is. */
function objectReader(plans: Plans, { getter, options, embedded, columns, presence, owner }: ObjectField): FieldReader {
  if (getter !== undefined || options.transformer)
    return compileJsonReader({ kind: "json", nullable: true }, {}, false, plans.planning);
  const depth = embedded!.parentPropertyNames.length;
  const parts = columns.map(({ column, expr }) => ({
    column,
    steps: column.propertyPath.split(".").slice(depth),
    read: compileJsonReader(expr.type, {}, true, plans.planning),
  }));
  const readMembers = membersReader(parts);
  return (value, reading) => {
    if (isNull(value) && (presence || options.default !== undefined)) return null;
    const entity = owner.entity.create() as Record<string, unknown>;
    readMembers(value, entity, reading);
    if (isNull(value)) return null;
    return embedded!.parentPropertyNames.reduce((holder, name) => holder[name] as Record<string, unknown>, entity);
  };
}

/** A column, and the way to its value from an embedded object. */
interface Part {
  readonly column: Column;
  readonly steps: readonly string[];
  readonly read: FieldReader;
}

type MembersReader = (value: unknown, entity: object, reading: BodyReading) => void;

/** Sets the columns on `entity`. An embedded object that is null is null in each column, as it is for a write. */
function membersReader(parts: readonly Part[]): MembersReader {
  const members = [...new Set(parts.map(({ steps }) => steps[0]!))].map((name): [string, MembersReader] => {
    const inner = parts
      .filter(({ steps }) => steps[0] === name)
      .map((part) => ({ ...part, steps: part.steps.slice(1) }));
    const { column, steps, read } = inner[0]!;
    if (steps.length > 0) return [name, membersReader(inner)];
    return [
      name,
      (value, entity, reading) => column.setEntityValue(entity, value === undefined ? value : read(value, reading)),
    ];
  });
  return (value, entity, reading) => {
    const object = value === undefined ? value : isNull(value) ? null : bodyObject(value);
    for (const [name, read] of members) reading.at(name, () => read(object && memberOf(object, name), entity, reading));
  };
}
