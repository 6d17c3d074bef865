import { isDeepStrictEqual } from "node:util";
import type { Plans } from "../../plan/plans";
import { SchemaWriter } from "../../web/json-schema/class-schema";
import type { JsonSchema } from "../../web/json-schema/value-schema";

const BASE = "#/components/schemas/";

/** The named schemas of one data source. */
export class Components {
  readonly writer: SchemaWriter;
  private readonly base: string;
  private readonly added = new Map<string, JsonSchema>();

  /** `prefix` keeps the names apart from those of other data sources. */
  constructor(plans: Plans, prefix: string) {
    this.base = BASE + prefix.replace(/[^\w.-]/g, "_");
    this.writer = new SchemaWriter(plans, "openapi-3.0", { base: this.base, namesAll: true });
  }

  /** A reference to a schema that is named after the one that `ref` points at, as `PhotoTO.Page` is. */
  derive(ref: JsonSchema, suffix: string, schema: JsonSchema): JsonSchema {
    const stem = `${ref.$ref as string}.${suffix}`;
    let $ref = stem;
    for (let n = 2; this.added.has($ref) && !isDeepStrictEqual(this.added.get($ref), schema); n++) $ref = stem + n;
    this.added.set($ref, schema);
    return { $ref };
  }

  /** The schemas that a value refers to, at any depth, by name. */
  reachedFrom(value: unknown, reached = new Map<string, JsonSchema>()): Map<string, JsonSchema> {
    if (typeof value !== "object" || value === null) return reached;
    const { $ref } = value as JsonSchema;
    if (typeof $ref === "string" && !reached.has($ref.slice(BASE.length))) {
      const schema = this.added.get($ref) ?? this.writer.definitions[$ref.slice(this.base.length)]!;
      reached.set($ref.slice(BASE.length), withPlainExamples(schema));
      this.reachedFrom(schema, reached);
    }
    for (const member of Object.values(value)) this.reachedFrom(member, reached);
    return reached;
  }
}

/** Swagger UI makes a number's example of its bounds, and would offer 2147483647 for a key or a version. */
function withPlainExamples(schema: JsonSchema): JsonSchema {
  return JSON.parse(JSON.stringify(schema), (_, value: JsonSchema | null) => {
    const { minimum, maximum, example, multipleOf, allOf } = value ?? {};
    const takesOne = typeof minimum === "number" && typeof maximum === "number" && minimum <= 1 && maximum >= 1;
    return takesOne && (example ?? multipleOf ?? allOf) === undefined ? { ...value, example: 1 } : value;
  }) as JsonSchema;
}
