import type { TOClass } from "../declaration/types";
import { TOValueError, type TOIssue } from "../errors/errors";
import { mismatch, Mismatch } from "../errors/mismatch";
import type { ClassPlans, Plans } from "../plan/plans";
import type { Field, ObjectField, RefField } from "../resolve/classes/read-model";
import { parametersOf } from "../resolve/model/tree-search";
import { typeOfColumn } from "../resolve/model/value-type";
import { LIMITS } from "../support/limits";
import { findDescriptor, getOrCreate, isArray, isPlainObject, type Values } from "../support/objects";
import { compileJsonReader } from "./json-value";

interface Place {
  readonly path: string;
  readonly depth: number;
  readonly issues: TOIssue[];
}

type FieldReader = (value: unknown, place: Place) => unknown;

const readersByClass = new WeakMap<ClassPlans, ReadonlyMap<string, FieldReader>>();

export function fromJSON(plans: Plans, cls: TOClass, body: unknown): object {
  const { name } = plans.of(cls).source;
  const place: Place = { path: "", depth: 0, issues: [] };
  const to = attempt(place, () => readTO(plans, cls, body, place));
  if (place.issues.length > 0) throw new TOValueError(`The body does not fit ${name}:`, place.issues);
  return to as object;
}

function attempt(place: Place, read: () => unknown): unknown {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof Mismatch)) throw error;
    place.issues.push({ path: place.path, message: error.message });
    return undefined;
  }
}

function inside({ path, depth, issues }: Place, step: string | number): Place {
  return {
    path: typeof step === "number" ? `${path}[${step}]` : path ? `${path}.${step}` : step,
    depth: depth + 1,
    issues,
  };
}

function ownValue(body: unknown, name: string): unknown {
  return Object.hasOwn(body as object, name) ? (body as Values)[name] : undefined;
}

function requireObject(body: unknown, { depth }: Place): void {
  if (typeof body !== "object" || body === null || isArray(body)) mismatch("an object", body);
  if (depth > LIMITS.bodyDepth) throw new Mismatch(`a body may nest ${LIMITS.bodyDepth} deep`);
}

function readTO(plans: Plans, cls: TOClass, body: unknown, place: Place): object {
  requireObject(body, place);
  const classPlans = plans.of(cls);
  const readers = getOrCreate(
    readersByClass,
    classPlans,
    () => new Map(classPlans.model.fields.map((field) => [field.name, compileField(plans, classPlans, field)])),
  );
  const to = new cls() as Record<string, unknown>;
  for (const [name, read] of readers) {
    const given = ownValue(body, name);
    const here = inside(place, name);
    const value = given === undefined ? undefined : attempt(here, () => read(given, here));
    if (value === undefined) leaveUndefined(to, name);
    else to[name] = value;
  }
  return to;
}

/** A setter need not cope with undefined, so its getter is covered until the field is first set. */
function leaveUndefined(to: Record<string, unknown>, name: string): void {
  const descriptor = findDescriptor(to, name);
  if (!descriptor?.set) {
    to[name] = undefined;
    return;
  }
  const set = (value: unknown): void => {
    delete to[name];
    to[name] = value;
  };
  Object.defineProperty(to, name, { get: () => undefined, set, configurable: true });
}

function compileField(plans: Plans, classPlans: ClassPlans, field: Field): FieldReader {
  if (field.kind === "ref") return refReader(plans, field);
  if (field.kind === "object") return objectReader(plans, field);
  // A field that is written has to fit the column that it goes to, whatever it was read from.
  const assignments = classPlans.source.fragment("write") ? classPlans.outline.model.assignments : [];
  const written = assignments.find(
    ({ value }) => value.op === "parameter" && parametersOf([value])[0]?.name === field.name,
  );
  const type = written ? typeOfColumn(written.column, written.source.optional) : field.expr.type;
  return compileJsonReader(type, field.options, written !== undefined || field.expr.op === "column", plans.planning);
}

function refReader(plans: Plans, { ref }: RefField): FieldReader {
  const { cls } = ref.target;
  if (!ref.many) return (value, place) => (value === null ? null : readTO(plans, cls, value, place));
  return (value, place) => {
    if (!isArray(value)) return mismatch("an array", value);
    return Array.from(value, (item, i) => {
      const here = inside(place, i);
      return attempt(here, () => readTO(plans, cls, item, here));
    });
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
  return (value, place) => {
    if (value === null && (presence || options.default !== undefined)) return null;
    requireObject(value, place);
    const entity = owner.entity.create() as Record<string, unknown>;
    for (const { column, steps, read } of parts) {
      const given = steps.reduce(
        (holder, step) => (isPlainObject(holder) || holder === value ? ownValue(holder, step) : undefined),
        value,
      );
      column.setEntityValue(
        entity,
        given === undefined ? undefined : attempt(inside(place, steps.join(".")), () => read(given)),
      );
    }
    return embedded!.parentPropertyNames.reduce((holder, name) => holder[name] as Record<string, unknown>, entity);
  };
}
