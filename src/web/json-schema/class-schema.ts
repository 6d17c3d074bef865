import type { TOClass } from "../../declaration/types";
import type { Plans } from "../../plan/plans";
import type { ReadModel } from "../../resolve/classes/read-model";
import { typeFieldOf } from "../../resolve/classes/subtypes";
import { isNumeric } from "../../resolve/model/value-type";
import { getOrCreate } from "../../support/objects";
import { afterOptions, describeField, shapeOfType } from "../../values/description";
import {
  choicesOf,
  hasGeneratedKey,
  rulesOf,
  valueRule,
  type BodyPurpose,
  type BodySlot,
  type FieldRule,
} from "../body-rules";
import { asInput, orDefault, withOwnRule } from "./field-keywords";
import {
  membersSchema,
  orNull,
  valueSchema,
  withComment,
  withNulls,
  type JsonSchema,
  type Style,
} from "./value-schema";

/** Where the schemas of nested classes go. */
export interface Naming {
  /** The start of a `$ref`. */
  readonly base: string;
  /** Whether every class is named, and not only one that holds itself. */
  readonly namesAll: boolean;
}

interface Named {
  readonly name: string;
  /** `open` while its schema is being written, and nothing has referred to it yet. */
  state: "open" | "referred" | "inline";
}

const SUFFIXES: Record<BodyPurpose, string> = {
  read: "",
  any: "Body",
  insert: "Insert",
  update: "Update",
  save: "Save",
  key: "Key",
};

/** Writes the JSON Schemas of classes. Those that are referred to by name gather in `definitions`. */
export class SchemaWriter {
  readonly definitions: Record<string, JsonSchema> = {};
  private readonly names = new Map<TOClass, Map<string, Named>>();
  private readonly taken = new Set<string>();

  constructor(
    private readonly plans: Plans,
    private readonly target: Style["target"],
    private readonly naming: Naming,
  ) {}

  /** The schema itself, even where the class is named too. */
  whole(slot: BodySlot, isStrict: boolean): JsonSchema {
    const schema = this.nested(slot, isStrict);
    return typeof schema.$ref === "string"
      ? structuredClone(this.definitions[schema.$ref.slice(this.naming.base.length)]!)
      : schema;
  }

  /** The schema, or a reference to it. */
  nested(slot: BodySlot, isStrict: boolean): JsonSchema {
    const { cls, purpose, owner, keys } = slot;
    const variants = getOrCreate(this.names, cls, () => new Map<string, Named>());
    const key = JSON.stringify([purpose, owner?.parent.name, owner?.name, keys, isStrict]);
    const known = variants.get(key);
    // A class that comes twice is named too, or a web of classes would be written out along every path.
    if (known && known.state !== "inline") {
      known.state = "referred";
      return { $ref: this.naming.base + known.name };
    }
    const entry: Named = known ?? { name: this.freeName(cls.name + SUFFIXES[purpose]), state: "open" };
    entry.state = known || this.naming.namesAll ? "referred" : "open";
    variants.set(key, entry);
    const schema = this.slotSchema(slot, isStrict);
    if (entry.state === "open") {
      entry.state = "inline";
      return schema;
    }
    this.definitions[entry.name] = schema;
    return { $ref: this.naming.base + entry.name };
  }

  private freeName(wanted: string): string {
    const stem = wanted.replace(/[^\w.-]/g, "_") || "TO";
    let name = stem;
    for (let n = 2; this.taken.has(name); n++) name = stem + n;
    this.taken.add(name);
    return name;
  }

  private slotSchema(slot: BodySlot, isStrict: boolean): JsonSchema {
    const typeField = typeFieldOf(this.plans.of(slot.cls).model);
    const choices = choicesOf(this.plans, slot).filter(
      ({ cls }) => typeField ?? (slot.purpose === "read" || cls === slot.cls),
    );
    const schemas = (choices.length > 0 ? choices : [{ cls: slot.cls, types: [] }]).map(({ cls, types }) => {
      const schema = this.objectSchema({ ...slot, cls }, isStrict);
      if (!typeField || types.length === 0) return schema;
      const { name, options, expr } = typeField;
      const shown = types
        .map((type) => (isNumeric(expr.type.kind) ? Number(type) : type))
        .map((type): unknown => (options.transformer ? options.transformer.from(type) : type));
      const required = new Set([
        ...((schema.required as string[] | undefined) ?? []),
        ...(cls === slot.cls ? [] : [name]),
      ]);
      const properties = { ...(schema.properties as object), [name]: membersSchema(shown) };
      return { title: cls.name, ...schema, properties, ...(required.size > 0 && { required: [...required] }) };
    });
    return schemas.length === 1 ? schemas[0]! : { type: "object", anyOf: schemas };
  }

  private objectSchema(slot: BodySlot, isStrict: boolean): JsonSchema {
    const { plans } = this;
    const { purpose, keys } = slot;
    const requiredOf = (rules: readonly FieldRule[]): string[] =>
      rules.filter(({ isRequired }) => isRequired).map(({ field }) => field.name);
    const rules = rulesOf(plans, purpose === "save" ? { ...slot, purpose: "update" } : slot);
    const required = requiredOf(rules);
    const alternatives =
      purpose === "save" && hasGeneratedKey(slot)
        ? this.saveAlternatives(slot, isStrict)
        : purpose === "key" && keys!.length > 1
          ? keys!.map((key) => ({ required: [...key] }))
          : undefined;
    const { model } = plans.of(slot.cls);
    return {
      type: "object",
      properties: Object.fromEntries(
        rules.map((rule) => [rule.field.name, this.fieldSchema(model, rule, purpose, isStrict)]),
      ),
      ...(required.length > 0 && { required }),
      ...(alternatives && { anyOf: alternatives }),
      ...(isStrict && { additionalProperties: false }),
    };
  }

  /** An owned TO has its key, or else all that an insert needs. */
  private saveAlternatives(slot: BodySlot, isStrict: boolean): JsonSchema[] | undefined {
    const { properties, required } = this.objectSchema({ ...slot, purpose: "insert" }, isStrict);
    const forUpdate = rulesOf(this.plans, { ...slot, purpose: "update" });
    const differing = rulesOf(this.plans, { ...slot, purpose: "insert" }).filter(
      ({ field, type, requiredColumns = [] }) =>
        field.kind === "ref" ||
        (field.kind === "object" && requiredColumns.length > 0) ||
        type?.nullable !== forUpdate.find((rule) => rule.field === field)?.type?.nullable,
    );
    if (!required && differing.length === 0) return undefined;
    const stricter = differing.map(({ field }) => [field.name, (properties as JsonSchema)[field.name]] as const);
    return [
      { required: [...slot.keys![0]!] },
      { ...(required ? { required } : {}), ...(stricter.length > 0 && { properties: Object.fromEntries(stricter) }) },
    ];
  }

  private fieldSchema(model: ReadModel, rule: FieldRule, purpose: BodyPurpose, isStrict: boolean): JsonSchema {
    const { planning: conversion } = this.plans;
    const { field, type, slot, takesNull, isStored } = rule;
    const { options } = field;
    const style = { target: this.target, isInput: purpose !== "read", conversion };
    if (field.kind === "ref" && !options.transformer) {
      const { ref } = field;
      const one = ref.isValues
        ? this.fieldSchema(this.plans.of(ref.target.cls).model, valueRule(this.plans, ref, purpose), purpose, isStrict)
        : this.nested(slot!, isStrict);
      if (ref.many) return withOwnRule({ type: "array", items: one }, options, style);
      return takesNull ? orNull(one, style) : one;
    }
    const plain =
      style.isInput && type
        ? { shape: shapeOfType(type, conversion, isStored), nullable: type.nullable }
        : describeField(model, field, conversion);
    const { shape, nullable } = afterOptions(plain, options, type, conversion);
    let schema = valueSchema(shape, style);
    if (field.kind === "object" && style.isInput)
      schema = asInput(schema, field.embedded, rule.requiredColumns ?? [], isStrict);
    // A Date or a Buffer is no longer what the body held by the time that a rule sees it.
    if (shape.is !== "Date" && shape.is !== "Buffer") schema = withOwnRule(schema, options, style);
    schema = orDefault(schema, options);
    const takesAnything = field.kind !== "value" && (!!options.transformer || shape.is === "unknown");
    return withComment(
      withNulls(schema, takesAnything || (style.isInput ? plain.nullable : nullable), style),
      shape.column,
    );
  }
}
