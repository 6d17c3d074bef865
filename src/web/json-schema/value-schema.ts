import type { Column } from "../../resolve/model/entity-model";
import { isArray } from "../../support/objects";
import type { Conversion } from "../../values/conversion";
import type { Bounds, Description, ShapeOf } from "../../values/description";

// The JSON Schema of one value, as `JSON.stringify` writes it.

export type JsonSchema = Record<string, unknown>;

export const TARGETS = ["draft-2020-12", "draft-07", "openapi-3.0"] as const;

export interface Style {
  readonly target: (typeof TARGETS)[number];
  /** Whether it describes a body, which must keep to the column's bounds, and not what is stored. */
  readonly isInput: boolean;
  readonly conversion: Conversion;
}

const SAFE = BigInt(Number.MAX_SAFE_INTEGER);
const TIME = String.raw`([01]\d|2[0-3]):[0-5]\d`;
const SECONDS = String.raw`(:[0-5]\d(\.\d{1,6})?)?`;
const ZONE = String.raw`([+-](0\d|1[0-5])(:[0-5]\d)?)?`;
// The date-time format alone would let through a leap second, and a small t.
const TIMESTAMP = String.raw`^(?!0000)\d{4}-\d\d-\d\dT${TIME}:[0-5]\d(\.\d{1,9})?(Z|[+-]\d\d:\d\d)$`;

export function valueSchema(shape: ShapeOf, style: Style): JsonSchema {
  if (shape.is === "members") return membersSchema(shape.members);
  if (shape.is === "array") return { type: "array", items: itemsSchema(shape.of, shape.column, style) };
  if (shape.is === "object") {
    const properties = [...shape.members].map(([name, member]) => [name, describedSchema(member, style)] as const);
    return {
      type: "object",
      properties: Object.fromEntries(properties),
      ...(!style.isInput && { required: [...shape.members.keys()] }),
    };
  }
  if (shape.is === "to" || shape.is === "unknown") return {};
  // SQLite stores what it is given, whatever the column declares.
  const bounds = style.isInput || !style.conversion.dialect.hasOneIntegerType ? (shape.bounds ?? {}) : {};
  switch (shape.is) {
    case "boolean":
      return { type: "boolean" };
    case "Date":
      return {
        type: "string",
        format: "date-time",
        ...(style.isInput && { pattern: TIMESTAMP, ...example("2024-05-17T09:30:00.000Z", style) }),
      };
    case "Buffer": {
      const data = {
        type: "array",
        items: { type: "integer", minimum: 0, maximum: 255 },
        ...(bounds.length && { maxItems: bounds.length }),
      };
      return { type: "object", properties: { type: membersSchema(["Buffer"]), data }, required: ["type", "data"] };
    }
    case "bigint":
    case "wide":
      return { anyOf: [integerSchema(bounds, style), digitsSchema(bounds, style)] };
    case "number":
      if (shape.format === "integer") return integerSchema(bounds, style);
      return { type: "number", ...(style.isInput && numberBounds(bounds)) };
    case "string":
      return stringSchema(shape.format, bounds, style);
  }
}

function itemsSchema(of: ShapeOf, column: Column | undefined, style: Style): JsonSchema {
  const items = valueSchema(of, style);
  if (!column || column.enum) return items;
  if (column.isArray) return orNull(items, style);
  // A simple-array is stored with commas between its elements.
  return style.isInput ? { ...items, pattern: "^[^,]+$", ...example("text", style) } : items;
}

export function describedSchema({ shape, nullable }: Description, style: Style): JsonSchema {
  return withComment(withNulls(valueSchema(shape, style), nullable, style), shape.column);
}

/** A schema that names no type lets null through, unless it says otherwise. */
export function withNulls(schema: JsonSchema, nullable: boolean, style: Style): JsonSchema {
  if (nullable) return orNull(schema, style);
  return style.isInput && isUntyped(schema) ? { not: { enum: [null] }, ...schema } : schema;
}

function isUntyped(schema: JsonSchema): boolean {
  return !["type", "anyOf", "enum", "$ref"].some((keyword) => keyword in schema);
}

export function withComment(schema: JsonSchema, column: Column | undefined): JsonSchema {
  return column?.comment && !("description" in schema) ? { ...schema, description: column.comment } : schema;
}

export function membersSchema(members: readonly unknown[]): JsonSchema {
  const types = new Set(members.map((member) => (Number.isInteger(member) ? "integer" : typeof member)));
  return { ...(types.size === 1 && !types.has("object") && { type: [...types][0] }), enum: [...new Set(members)] };
}

export function orNull(schema: JsonSchema, { target }: Pick<Style, "target">): JsonSchema {
  const { type, anyOf, enum: members } = schema;
  if (isUntyped(schema)) return schema;
  const listed = isArray(members) ? { enum: [...members, null] } : {};
  // Beside alternatives, a type alone would not let null through them.
  if (typeof type === "string" && !anyOf && !schema.allOf)
    return target === "openapi-3.0"
      ? { ...schema, ...listed, nullable: true }
      : { ...schema, ...listed, type: [type, "null"] };
  if (type === undefined && isArray(members)) return { ...schema, ...listed };
  // OpenAPI 3.0 has no type for null alone.
  return {
    anyOf: [schema, target === "openapi-3.0" ? { type: "object", nullable: true, enum: [null] } : { type: "null" }],
  };
}

function example(value: string, { target }: Style): JsonSchema {
  return target === "openapi-3.0" ? { example: value } : {};
}

function integerSchema({ range }: Bounds, { isInput }: Style): JsonSchema {
  if (!isInput) return { type: "integer" };
  const [least, most] = range ?? [-SAFE, SAFE];
  return {
    type: "integer",
    minimum: Number(least < -SAFE ? -SAFE : least),
    maximum: Number(most > SAFE ? SAFE : most),
  };
}

function numberBounds({ digits }: Bounds): JsonSchema {
  if (!digits) return {};
  const whole = digits.precision - digits.scale;
  // A double holds 15 digits, and more nines would round up to the value that no longer fits.
  const most = Number(`0.${"9".repeat(Math.min(digits.precision, 15))}e${whole}`);
  return { minimum: -most, maximum: most };
}

/** The digits of the whole numbers up to `most`, with no leading zeros among the longest. */
function upTo(most: bigint): string {
  const text = String(most);
  const below = [...text].flatMap((digit, i) =>
    digit === "0" ? [] : [`${text.slice(0, i)}[0-${Number(digit) - 1}]\\d{${text.length - i - 1}}`],
  );
  return `(${[`\\d{1,${Math.max(1, text.length - 1)}}`, ...below, text].join("|")})`;
}

function digitsSchema({ range }: Bounds, style: Style): JsonSchema {
  if (!style.isInput) return { type: "string", pattern: "^-?\\d+$", ...example("1", style) };
  const [least, most] = range ?? [-(2n ** 63n), 2n ** 63n - 1n];
  return {
    type: "string",
    pattern: `^(${upTo(most)}${least < 0 ? `|-${upTo(-least)}` : ""})$`,
    ...example("1", style),
  };
}

function stringSchema(format: string | undefined, bounds: Bounds, style: Style): JsonSchema {
  const { length, digits } = bounds;
  if (format === "integer") return digitsSchema(bounds, style);
  // Validators take a URN for the uuid format.
  if (format === "uuid") return { type: "string", format, ...(style.isInput && { maxLength: 36 }) };
  if (format === "date")
    return { type: "string", format, ...(style.isInput && { pattern: "^(?!0000)", ...example("2024-05-17", style) }) };
  if (format === "time" || format === "zoned time")
    return {
      type: "string",
      ...(style.isInput && { pattern: `^${TIME}${SECONDS}${format === "time" ? "" : ZONE}$` }),
      ...example("09:30:00", style),
    };
  if (format !== "decimal") return { type: "string", ...(length && { maxLength: length }) };
  const whole = !digits
    ? String.raw`\d{1,100}`
    : digits.precision > digits.scale
      ? String.raw`\d{1,${digits.precision - digits.scale}}`
      : "0";
  const fraction = digits?.scale === 0 ? "" : String.raw`(\.\d{1,${digits?.scale ?? 100}})?`;
  return {
    type: "string",
    ...(style.isInput && { pattern: `^-?${whole}${fraction}$` }),
    ...example(digits?.scale === 0 ? "1" : "0.5", style),
  };
}
