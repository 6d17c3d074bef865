import type { FilterOperator } from "../../language/filter";
import type { Conversion } from "../../values/conversion";
import { shapeOfType } from "../../values/description";
import { valueSchema, type JsonSchema } from "../../web/json-schema/value-schema";
import type { ListField } from "../../web/list-fields";

/** An OpenAPI parameter. @nestjs/swagger counts the body as one too. */
export interface Parameter {
  readonly in: "query" | "path" | "body";
  readonly name?: string;
  readonly required: boolean;
  readonly description?: string;
  readonly explode?: boolean;
  readonly schema: JsonSchema;
}

/** What a request may ask of a list. */
export interface ListOffer {
  readonly filter: readonly ListField[];
  readonly sort: readonly ListField[];
  readonly search: readonly string[];
  readonly size: number;
  readonly maxSize: number;
}

const TEXT = { type: "string" };

const MEANINGS: Partial<Record<FilterOperator, string>> = {
  gte: "At least.",
  lte: "At most.",
  contains: "Holds this text, in any case.",
  has: "Has this element.",
  isNull: "Whether there is none.",
};

export function listParameters(
  { filter, sort, search, size, maxSize }: ListOffer,
  conversion: Conversion,
): Parameter[] {
  const orders = { type: "array", items: { ...TEXT, enum: sort.flatMap(({ path }) => [path, `-${path}`]) } };
  return [
    ...(search.length > 0 ? [query("search", `Looks for this text in ${quoted(search)}.`, TEXT)] : []),
    ...(sort.length > 0 ? [{ ...query("sort", "The order. A minus means descending.", orders), explode: false }] : []),
    query("size", "The size of the page.", { type: "integer", minimum: 1, maximum: maxSize, default: size }),
    query("page", "The page's number, in place of `after` or `before`.", { type: "integer", minimum: 1 }),
    query("after", "The `next` of the page before.", TEXT),
    query("before", "The `previous` of the page after.", TEXT),
    query("fields", "The only fields to send, with commas between. Default: all.", TEXT),
    ...filter.flatMap((field) => filterParameters(field, conversion)),
  ];
}

/**
 * OpenAPI has no style for a nested object in a query string, so each condition is a parameter. A dozen for each field
 * would bury the rest: the usual ones are listed, and the first names the other operators.
 */
function filterParameters(field: ListField, conversion: Conversion): Parameter[] {
  const key = `filter${field.steps.map(({ name, isCollection }) => `[${name}]${isCollection ? "[some]" : ""}`).join("")}`;
  const value = operandSchema(field, conversion);
  const listed = usualOperators(field, value);
  const others = field.operators.filter((operator) => !listed.includes(operator));
  const notes = [
    others.length > 0 ? ` Other operators, as in \`${key}[${others[0]}]\`: ${quoted(others)}.` : "",
    key.includes("[some]") ? " `every` or `none` may stand for `some`." : "",
  ].join("");
  return listed.map((operator, i) =>
    query(
      operator === "eq" ? key : `${key}[${operator}]`,
      (MEANINGS[operator] ?? "Equals.") + (i === 0 ? notes : ""),
      operator === "isNull" ? { type: "boolean" } : value,
    ),
  );
}

function usualOperators({ operators, type }: ListField, value: JsonSchema): FilterOperator[] {
  if (operators.includes("has")) return ["has"];
  if (!operators.includes("eq")) return ["isNull"];
  if (value.enum || value.type === "boolean" || type?.kind === "uuid") return ["eq"];
  return operators.includes("contains") ? ["eq", "contains"] : ["eq", "gte", "lte"];
}

/** Without the value's example, which Swagger UI would send as a condition. */
function operandSchema({ type }: ListField, conversion: Conversion): JsonSchema {
  if (!type) return TEXT;
  const shape = shapeOfType(type, conversion, false);
  const schema = valueSchema(shape.is === "array" ? shape.of : shape, {
    target: "openapi-3.0",
    isInput: false,
    conversion,
  });
  const { format, enum: members } = schema;
  if (!["string", "integer", "number", "boolean"].includes(schema.type as string)) return TEXT;
  return {
    type: schema.type,
    ...(format !== undefined && { format }),
    ...(members !== undefined && { enum: members }),
  };
}

function query(name: string, description: string, schema: JsonSchema): Parameter {
  return { in: "query", name, required: false, description, schema };
}

function quoted(names: readonly string[]): string {
  return names.map((name) => `\`${name}\``).join(", ");
}
