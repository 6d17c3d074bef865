// What toman uses of the Standard Schema and Standard JSON Schema specs, version 1.1.

export interface SchemaIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

export type SchemaResult<T> =
  { readonly value: T; readonly issues?: undefined } | { readonly issues: readonly SchemaIssue[] };

export interface JsonSchemaOptions {
  /** `"draft-2020-12"`, `"draft-07"` or `"openapi-3.0"`. */
  readonly target: string;
}

/** Any Standard Schema: one of Zod, Valibot or ArkType, for instance. */
export interface FieldSchema {
  readonly "~standard": {
    readonly version: 1;
    readonly validate: (value: unknown) => SchemaResult<unknown> | Promise<SchemaResult<unknown>>;
  };
}

/** A Standard Schema whose `validate` gives a TO, and a Standard JSON Schema: `toMan.schemaOf(PhotoTO, "insert")`. */
export interface TOSchema<T> {
  readonly "~standard": {
    readonly version: 1;
    readonly vendor: "toman";
    readonly validate: (value: unknown) => SchemaResult<T> | Promise<SchemaResult<T>>;
    readonly jsonSchema: {
      readonly input: (options: JsonSchemaOptions) => Record<string, unknown>;
      readonly output: (options: JsonSchemaOptions) => Record<string, unknown>;
    };
    /** For the compiler alone. */
    readonly types?: { readonly input: { readonly [K in keyof T]?: unknown }; readonly output: T } | undefined;
  };
}
