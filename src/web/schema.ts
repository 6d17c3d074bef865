import type { JsonSchemaOptions, SchemaResult, TOSchema } from "../declaration/standard-schema";
import { describeValue } from "../errors/describe";
import { TOError } from "../errors/errors";
import type { Plans } from "../plan/plans";
import { BodyReading } from "./body-reading";
import type { BodySlot } from "./body-rules";
import { readBody } from "./from-json";
import { SchemaWriter } from "./json-schema/class-schema";
import { TARGETS, type JsonSchema } from "./json-schema/value-schema";

const DIALECTS = {
  "draft-2020-12": { $schema: "https://json-schema.org/draft/2020-12/schema", holder: "$defs" },
  "draft-07": { $schema: "http://json-schema.org/draft-07/schema#", holder: "definitions" },
  "openapi-3.0": { $schema: undefined, holder: "definitions" },
};

/** `plansNow` is asked only when the schema is used, so it may be made before the DataSource is initialized. */
export function schemaOf<T>(plansNow: () => Plans, slot: BodySlot, isStrict: boolean): TOSchema<T> {
  const validate = (body: unknown): SchemaResult<T> | Promise<SchemaResult<T>> => {
    const reading = new BodyReading(isStrict);
    const to = readBody(plansNow(), slot, body, reading);
    const result = (): SchemaResult<T> => (reading.issues.length > 0 ? { issues: reading.issues } : { value: to as T });
    return reading.pending.length > 0
      ? Promise.all(reading.pending.map(({ answer }) => answer)).then(result)
      : result();
  };
  const convert = (options: JsonSchemaOptions): JsonSchema => {
    const target = TARGETS.find((known) => known === options?.target);
    if (!target)
      throw new TOError(
        `A JSON Schema's target is one of ${TARGETS.join(", ")}, not ${describeValue(options?.target)}.`,
      );
    const { $schema, holder } = DIALECTS[target];
    const writer = new SchemaWriter(plansNow(), target, { base: `#/${holder}/`, namesAll: false });
    const schema = writer.whole(slot, isStrict);
    const { definitions } = writer;
    return {
      ...($schema && { $schema }),
      ...schema,
      ...(Object.keys(definitions).length > 0 && { [holder]: definitions }),
    };
  };
  return { "~standard": { version: 1, vendor: "toman", validate, jsonSchema: { input: convert, output: convert } } };
}
