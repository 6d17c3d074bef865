import { leaveUndefined } from "../declaration/partial";
import type { TOClass } from "../declaration/types";
import { TODefinitionError, TOValueError } from "../errors/errors";
import { mismatch } from "../errors/mismatch";
import type { Plans } from "../plan/plans";
import type { RefField } from "../resolve/classes/read-model";
import { typeFieldOf, typeNamed } from "../resolve/classes/subtypes";
import { getOrCreate, isArray } from "../support/objects";
import { isDefault } from "../values/blanks";
import { bodyObject, isNullPart, memberOf, missing, refuseOthers, type BodyObject } from "./body-object";
import { BodyReading, pathText } from "./body-reading";
import {
  choicesOf,
  hasGeneratedKey,
  rulesOf,
  valueRule,
  type BodyPurpose,
  type BodySlot,
  type FieldRule,
} from "./body-rules";
import { objectReader } from "./embedded-reader";
import { FormNode } from "./form";
import { compileJsonReader, type JsonReader } from "./json-value";

export function fromJSON(plans: Plans, slot: BodySlot, body: unknown, isStrict: boolean): object {
  const { name } = plans.of(slot.cls).source;
  const reading = new BodyReading(isStrict);
  const to = readBody(plans, slot, body, reading);
  const { issues, stopped, pending } = reading;
  if (pending[0]) {
    const path = pathText(pending[0].path);
    throw new TODefinitionError(
      `${name}: The schema of ${path} is asynchronous, and fromJSON is not. Await schemaOf(${name}, purpose)["~standard"].validate(body) instead.`,
    );
  }
  if (issues.length === 0) return to!;
  throw new TOValueError(
    `The body does not fit ${name}${stopped ? ", and was not read to its end" : ""}:`,
    issues.map(({ path, message }) => ({ path: pathText(path), message })),
  );
}

/** The TO counts only if the reading ends with no issue. */
export function readBody(plans: Plans, slot: BodySlot, body: unknown, reading: BodyReading): object | undefined {
  return reading.attempt(() => readTO(plans, slot, body, reading)) as object | undefined;
}

function readTO(plans: Plans, slot: BodySlot, body: unknown, reading: BodyReading): object | undefined {
  const object = bodyObject(body);
  reading.countTO();
  const cls = classOf(plans, slot, object, reading);
  if (!cls) return undefined;
  const isGiven = (name: string): boolean => {
    const value = memberOf(object, name);
    return value !== undefined && !isNullPart(value);
  };
  const isNew = slot.purpose === "save" && hasGeneratedKey(slot) && !slot.keys![0]!.every(isGiven);
  const purpose = slot.purpose === "save" ? (isNew ? "insert" : "update") : slot.purpose;
  const rules = rulesOf(plans, { ...slot, cls, purpose });
  const { fields } = plans.of(cls).model;

  const to = new cls() as Record<string, unknown>;
  if (rules.length < fields.length) for (const { name } of fields) if (name in to) leaveUndefined(to, name);
  for (const rule of rules) reading.at(rule.field.name, () => readField(plans, rule, purpose, object, to, reading));
  if (purpose === "key" && slot.keys!.length > 1 && !slot.keys!.some((key) => key.every(isGiven)))
    reading.at(slot.keys![0]![0]!, missing);
  if (reading.isStrict) {
    // A form may well send the blank key and version of a new row.
    const kept = (isNew ? rulesOf(plans, { ...slot, cls, purpose: "update" }) : rules).map(({ field }) => field.name);
    refuseOthers(
      object,
      kept,
      fields.map(({ name }) => name),
      reading,
    );
  }
  return to;
}

/** Undefined where the body's type is an issue. */
function classOf(plans: Plans, slot: BodySlot, object: BodyObject, reading: BodyReading): TOClass | undefined {
  const { model, source } = plans.of(slot.cls);
  const field = source.isPolymorphic && slot.purpose !== "key" ? typeFieldOf(model) : undefined;
  if (!field) return slot.cls;
  const choices = choicesOf(plans, slot);
  const given = memberOf(object, field.name);
  const choose = (): TOClass => {
    if (given === undefined)
      return choices.length === 0 || choices.some(({ cls }) => cls === slot.cls) ? slot.cls : missing();
    const value = given instanceof FormNode ? given.read("text") : given;
    const type = typeNamed(
      field,
      choices.flatMap(({ types }) => types),
      value,
    );
    return choices.find(({ types }) => types.includes(type))!.cls;
  };
  return reading.at(field.name, choose) as TOClass | undefined;
}

const readersByRule = new WeakMap<FieldRule, JsonReader>();

function readField(
  plans: Plans,
  rule: FieldRule,
  purpose: BodyPurpose,
  object: BodyObject,
  to: Record<string, unknown>,
  reading: BodyReading,
): void {
  const { name, options } = rule.field;
  const given = memberOf(object, name);
  if (given === undefined) return rule.isRequired ? missing() : leaveUndefined(to, name);
  const read = getOrCreate(readersByRule, rule, () => compileField(plans, rule, purpose));
  const faults = reading.issues.length;
  const value = read(given, reading);
  if (reading.issues.length > faults) return;
  if (value === undefined) return leaveUndefined(to, name);
  // A rule is for what comes in. What is stored may be older than it, and a default stands for null.
  if (!options.schema || value === null || purpose === "read" || isDefault(value, options))
    return void (to[name] = value);
  reading.applyRule(options.schema, value, (result) => {
    if (result === undefined) leaveUndefined(to, name);
    else to[name] = result === value ? result : read(result, reading);
  });
}

function compileField(plans: Plans, rule: FieldRule, purpose: BodyPurpose): JsonReader {
  const { field, type, isStored = false, requiredColumns = [] } = rule;
  if (field.kind === "ref") return refReader(plans, field, rule, purpose);
  if (field.kind === "object") return objectReader(plans.planning, field, requiredColumns, purpose !== "read");
  return compileJsonReader(type!, field.options, isStored, plans.planning);
}

function refReader(
  plans: Plans,
  { ref, options }: RefField,
  { slot, takesNull }: FieldRule,
  purpose: BodyPurpose,
): JsonReader {
  if (options.transformer) return compileJsonReader({ kind: "json", nullable: true }, {}, false, plans.planning);
  const readOne: JsonReader = ref.isValues
    ? compileField(plans, valueRule(plans, ref, purpose), purpose)
    : (value, reading) => readTO(plans, slot!, value, reading);
  if (!ref.many) return (value, reading) => (takesNull && isNullPart(value) ? null : readOne(value, reading));
  return (value, reading) => {
    if (takesNull && isNullPart(value)) return [];
    const items = value instanceof FormNode ? value.items() : value;
    if (!isArray(items)) return mismatch("an array", value);
    if (ref.isValues) reading.countValues(items.length);
    const elements: unknown[] = [];
    for (let i = 0; i < items.length && !reading.stopped; i++)
      elements.push(reading.at(i, () => readOne(items[i], reading)));
    return elements;
  };
}
