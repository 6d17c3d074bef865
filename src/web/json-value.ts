import type { FieldOptions } from "../declaration/types";
import { hasLoneSurrogate, LONE_SURROGATE } from "../dialects/unstorable";
import { mismatch, Mismatch } from "../errors/mismatch";
import type { Column } from "../resolve/model/entity-model";
import { elementKind, isTextual, type ValueType } from "../resolve/model/value-type";
import { isArray, isPlainObject, isRecord } from "../support/objects";
import { parseDate, parseTimestamp } from "../support/temporal";
import { isDefault } from "../values/blanks";
import { checkBounds } from "../values/bounds";
import { coerceFor } from "../values/coerce";
import { withoutTransformer, type Conversion } from "../values/conversion";
import { compileEncoder, type Encoder } from "../values/encode";
import { asFindGives } from "../values/entity-values";
import { intervalText, isInterval } from "../values/interval";
import { TransformerChain, transformersOf } from "../values/transformers";
import type { BodyReading } from "./body-reading";
import { FormNode, type FormShape } from "./form";

/** Converts and checks one value of a request body. It throws a `Mismatch`. */
export type JsonReader = (value: unknown, reading: BodyReading) => unknown;

/** With `isStored`, the value is bound for the column, and must keep to its length and range. */
export function compileJsonReader(
  type: ValueType,
  options: FieldOptions,
  isStored: boolean,
  conversion: Conversion,
): JsonReader {
  const { dialect } = conversion;
  const transformers = [...(options.transformer ? [options.transformer] : []), ...transformersOf(type.column)];
  const chain =
    transformers.length > 0 ? new TransformerChain(transformers, type, dialect.exactNumbersAsText) : undefined;
  const encode = isStored && type.column ? storingEncoder(type, type.column, conversion) : undefined;
  const check = (value: unknown): unknown => {
    if (value === null || value === undefined) return type.nullable ? null : mismatch("a value", null);
    if (isInterval(type)) intervalText(value);
    const coerced = coerceFor(dialect, value, type);
    const problem = dialect.rejects(coerced);
    if (problem) throw new Mismatch(problem);
    if (isStored && type.column) checkBounds(coerced, type.kind, type.column, conversion);
    encode?.(coerced);
    return coerced;
  };

  return (part, reading) => {
    const given = part instanceof FormNode ? part.read(formShape(type, chain)) : part;
    if (given !== null && isDefault(given, options)) return given;
    if (given === null && (type.nullable || !chain)) return check(null);
    const value = unflatten(given, { type, reading, isJson: !chain && type.kind === "json" && !!type.column }, 0);
    if (!chain) {
      refuseLoose(value, type);
      return asFindGives(check(value), type, conversion);
    }
    const typed = typeof value === "string" ? chain.parse(value) : likeSample(value, chain);
    check(chain.to(typed));
    return typed;
  };
}

/** What a write would refuse to bind is refused here, where it is an issue with a path. */
function storingEncoder(type: ValueType, column: Column, conversion: Conversion): Encoder {
  const stored = { ...type, column: withoutTransformer(column) };
  const error = (problem: string): Error => new Mismatch(problem);
  return compileEncoder({ bag: 0, name: "", type: stored, use: "assigned", error }, conversion);
}

/** A transformer decides the field's type where it has one. */
function formShape({ kind, column }: ValueType, chain: TransformerChain | undefined): FormShape {
  const sample = chain?.sample;
  if (typeof sample === "boolean") return "boolean";
  if (isArray(sample)) return "list";
  if (kind === "string" && sample !== undefined && typeof sample !== "string") return "value";
  if (kind === "json") return column ? "json" : "text";
  if (kind === "array") return "list";
  if (kind === "boolean") return "boolean";
  return kind === "string" || kind === "unknown" || column?.enum?.includes("") ? "text" : "value";
}

/** A parameter may be a number where text is wanted. A body that has one is wrong. */
function refuseLoose(value: unknown, { kind, column }: ValueType): void {
  if (kind === "string" && typeof value !== "string" && !column?.enum) mismatch("a string", value);
  if (kind === "binary" && typeof value === "string")
    mismatch('a Buffer, as { "type": "Buffer", "data": [...] }', value);
  if (
    kind === "array" &&
    isArray(value) &&
    column &&
    !column.enum &&
    (!column.isArray || isTextual(elementKind(column)))
  ) {
    for (const item of value)
      if (typeof item !== "string" && !(column.isArray && (item === null || isArray(item))))
        mismatch("an array of strings", item);
  }
}

function likeSample(value: unknown, chain: TransformerChain): unknown {
  const { sample } = chain;
  if (value === null || sample === undefined || sample === null) return value;
  if (typeof sample === "bigint" && Number.isSafeInteger(value)) return BigInt(value as number);
  if (typeof sample !== "object") return typeof value === typeof sample ? value : mismatch(`a ${typeof sample}`, value);
  const isFlattened = !isPlainObject(sample) && !isArray(sample) && !(value instanceof sample.constructor);
  if (!isFlattened) return value;
  return (
    chain.revive(value) ??
    (isPlainObject(value)
      ? Object.assign(Object.create(Object.getPrototypeOf(sample) as object) as object, withoutProto(value))
      : value)
  );
}

function withoutProto(value: object): object {
  return Object.fromEntries(Object.entries(value).filter(([key]) => key !== "__proto__"));
}

interface Copying {
  readonly type: ValueType;
  readonly reading: BodyReading;
  /** The value goes to a JSON column as it is. */
  readonly isJson: boolean;
}

/** Restores Buffers and Dates, and copies JSON without the key that could later set a prototype. */
function unflatten(value: unknown, copying: Copying, depth: number): unknown {
  const { type, reading, isJson } = copying;
  reading.checkDepth(depth);
  if (isArray(value)) {
    reading.countValues(value.length);
    return value.map((item) => unflatten(item, copying, depth + 1));
  }
  if (isJson) checkJsonForm(value);
  // find() gives an array of dates as Dates, and a single date as text.
  if (typeof value === "string" && type.column?.isArray && elementKind(type.column) === "date")
    return parseDate(value) ?? parseTimestamp(value) ?? value;
  if (!isPlainObject(value)) return value;
  const { data } = value;
  if (type.kind !== "json" && value.type === "Buffer" && isArray(data)) {
    return data.every((byte) => Number.isInteger(byte) && (byte as number) >= 0 && (byte as number) <= 255)
      ? Buffer.from(data as number[])
      : mismatch("bytes from 0 to 255", value);
  }
  const members = Object.entries(withoutProto(value));
  reading.countValues(members.length);
  if (isJson) for (const [key] of members) checkJsonForm(key);
  return Object.fromEntries(members.map(([key, member]) => [key, unflatten(member, copying, depth + 1)]));
}

/** `JSON.stringify` would store a Map or a promise as {}, and a number too large as null. */
function checkJsonForm(value: unknown): void {
  if (typeof value === "string" && hasLoneSurrogate(value)) throw new Mismatch(LONE_SURROGATE);
  const isLost =
    typeof value === "object"
      ? value !== null && !isRecord(value) && !("toJSON" in value)
      : typeof value === "number" && !Number.isFinite(value);
  if (isLost) mismatch("a JSON value", value);
}
