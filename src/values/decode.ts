import type { FieldOptions } from "../declaration/types";
import type { Column } from "../resolve/model/entity-model";
import { selectedPath } from "../resolve/model/json-paths";
import type { Expr } from "../resolve/model/query-tree";
import type { Kind } from "../resolve/model/value-type";
import { isDate, isPlainObject } from "../support/objects";
import { decodeBoolean, decodeFloat, decodeInteger, toColumnShape } from "./column-shape";
import { withoutTransformer, type Conversion } from "./conversion";
import { transformersOf } from "./transformers";

/** Undefined stands for a value that needs no decoding, and so costs nothing. */
export type Decoder = ((raw: unknown) => unknown) | undefined;

/** The kinds that TypeORM's drivers pass through as they come. */
const PLAIN_KINDS: readonly Kind[] = ["integer", "decimal", "float", "string", "uuid", "binary"];

function compose(first: Decoder, second: Decoder): Decoder {
  return first && second ? (raw) => second(first(raw)) : (first ?? second);
}

/** Text with no zone is taken for UTC. */
function decodeTimestamp(raw: unknown): unknown {
  return typeof raw === "string" ? new Date(`${raw.replace(" ", "T")}Z`) : raw;
}

function decodeJson(raw: unknown): unknown {
  return raw === null ? null : JSON.parse(raw as string);
}

/** Makes the function that turns what the driver gives for an expression into what `find()` would give. */
export function compileDecoder(expr: Expr, conversion: Conversion): Decoder {
  const { kind, column } = expr.type;
  const path = selectedPath(expr);
  if (path) return conversion.dialect.reader(path.args[0]!.type) ?? decodeJson;
  const own = conversion.dialect.reader(expr.type);
  if (!column)
    return (
      own ??
      { integer: decodeInteger, float: decodeFloat, boolean: decodeBoolean, timestamp: decodeTimestamp }[kind as string]
    );
  const isBare = expr.op === "column";
  return compose(
    compose(isBare ? undefined : toColumnShape(kind, column, conversion), own ?? hydrator(kind, column, conversion)),
    untransformer(column, isBare),
  );
}

function hydrator(kind: Kind, declared: Column, { driver }: Conversion): Decoder {
  const column = withoutTransformer(declared);
  const hydrate = (raw: unknown): unknown => driver.prepareHydratedValue(raw, column);
  // TypeORM parses a `Number` column with parseInt, which would round past 2^53.
  if (column.type === Number && !column.isArray) {
    return (raw) => {
      if (Number.isInteger(raw) || raw === null) return raw;
      return typeof raw === "string" && /^-?\d{16,}$/.test(raw) ? decodeInteger(raw) : hydrate(raw);
    };
  }
  if (column.type === "float") return kind === "float" ? decodeFloat : undefined;
  return PLAIN_KINDS.includes(kind) && !column.enum ? undefined : hydrate;
}

function untransformer(column: Column, isBare: boolean): Decoder {
  const transformers = transformersOf(column).reverse();
  if (transformers.length === 0) return undefined;
  // A null that only an absent row can cause never reaches the transformer under `find()` either.
  const takesNull = column.isNullable || (isBare && column.entityMetadata.tableType === "view");
  return (raw) => {
    if (raw === null && !takesNull) return null;
    let value = raw;
    for (const transformer of transformers) value = transformer.from(value);
    return value;
  };
}

/** Adds a field's `transformer` and `default` to a decoder. */
export function withFieldOptions(decode: Decoder, { transformer, default: fallback }: FieldOptions): Decoder {
  if (fallback === undefined) return compose(decode, transformer && ((value) => transformer.from(value)));
  const makeDefault = defaultMaker(fallback);
  return compose(
    decode,
    (value) =>
      (transformer && value !== null && value !== undefined ? transformer.from(value) : value) ?? makeDefault(),
  );
}

/** Each TO gets its own copy of a default that could be changed in place. */
function defaultMaker(fallback: unknown): () => unknown {
  if (typeof fallback === "function") return fallback as () => unknown;
  return () => copyOf(fallback);
}

export function copyOf(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(copyOf);
  if (isDate(value)) return new Date(value.getTime());
  if (Buffer.isBuffer(value)) return Buffer.from(value);
  return isPlainObject(value)
    ? Object.fromEntries(Object.entries(value).map(([key, member]) => [key, copyOf(member)]))
    : value;
}
