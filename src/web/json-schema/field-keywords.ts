import { isDeepStrictEqual } from "node:util";
import type { TOSchema } from "../../declaration/standard-schema";
import type { FieldOptions } from "../../declaration/types";
import { sameColumn, type Column, type Embedded } from "../../resolve/model/entity-model";
import { isArray, isDate } from "../../support/objects";
import { membersSchema, type JsonSchema, type Style } from "./value-schema";

// What a field adds to the schema of its value.

/** An embedded object's schema, with the members that an insert needs. */
export function asInput(
  schema: JsonSchema,
  embedded: Embedded | undefined,
  needed: readonly Column[],
  isStrict: boolean,
): JsonSchema {
  if (!embedded || !schema.properties) return schema;
  const isNeeded = (column: Column): boolean => needed.some((other) => sameColumn(other, column));
  const properties = { ...(schema.properties as Record<string, JsonSchema>) };
  for (const inner of embedded.embeddeds)
    properties[inner.propertyName] = asInput(properties[inner.propertyName]!, inner, needed, isStrict);
  const required = [
    ...embedded.columns.filter(isNeeded),
    ...embedded.embeddeds.filter(({ columnsFromTree }) => columnsFromTree.some(isNeeded)),
  ];
  return {
    ...schema,
    properties,
    ...(required.length > 0 && { required: required.map(({ propertyName }) => propertyName) }),
    ...(isStrict && { additionalProperties: false }),
  };
}

/** Adds the keywords of a field's own schema, where that can say them. */
export function withOwnRule(schema: JsonSchema, { schema: own }: FieldOptions, { target, isInput }: Style): JsonSchema {
  const converter = (own?.["~standard"] as Partial<TOSchema<unknown>["~standard"]> | undefined)?.jsonSchema;
  if (!isInput || !converter) return schema;
  let rule: JsonSchema;
  try {
    rule = converter.input({ target });
  } catch {
    // Not every rule has a JSON Schema. It holds all the same.
    return schema;
  }
  const { $schema: _, ...keywords } = rule;
  if (JSON.stringify(keywords).includes('"$ref"')) return schema;
  const merged = { ...keywords, ...schema };
  const clashing = Object.entries(keywords).filter(([keyword, value]) => {
    if (typeof value === "number" && /^(max|min)(Length|Items|imum)$/.test(keyword))
      merged[keyword] = Math[keyword.startsWith("max") ? "min" : "max"](value, merged[keyword] as number);
    else return !isDeepStrictEqual(value, merged[keyword]) && !(value === "number" && merged[keyword] === "integer");
  });
  return clashing.length > 0 ? { ...merged, allOf: [Object.fromEntries(clashing)] } : merged;
}

/** A default need not be a value of the column, as "n/a" is none of a number. */
export function orDefault(schema: JsonSchema, { default: fallback }: FieldOptions): JsonSchema {
  const value: unknown = typeof fallback === "function" ? (fallback as () => unknown)() : fallback;
  if (value === undefined || value === null || Object.keys(schema).length === 0) return schema;
  const { type, format, pattern, enum: members, maxLength = Infinity } = schema;
  const isPlain = !format && !pattern && (!isArray(members) || members.includes(value));
  const fits = isDate(value)
    ? format === "date-time"
    : isArray(value)
      ? type === "array"
      : isPlain &&
        (type === typeof value || (type === "integer" && Number.isInteger(value))) &&
        String(value).length <= (maxLength as number);
  return fits ? schema : { anyOf: [schema, membersSchema([JSON.parse(JSON.stringify(value)) as unknown])] };
}
