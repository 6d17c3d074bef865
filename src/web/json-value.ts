import type { FieldOptions } from "../declaration/types";
import { mismatch, Mismatch } from "../errors/mismatch";
import type { Column } from "../resolve/model/entity-model";
import { elementKind, integerRange, isTextual, type ValueType } from "../resolve/model/value-type";
import { LIMITS } from "../support/limits";
import { isArray, isPlainObject } from "../support/objects";
import { parseDate, parseTimestamp } from "../support/temporal";
import { isDefault } from "../values/blanks";
import { coerce } from "../values/coerce";
import type { Conversion } from "../values/conversion";
import { asFindGives } from "../values/entity-values";
import { intervalText, isInterval } from "../values/interval";
import { TransformerChain, transformersOf } from "../values/transformers";

/** Converts and checks one value of a request body. It throws a `Mismatch`. */
export type JsonReader = (value: unknown) => unknown;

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
  const check = (value: unknown): unknown => {
    if (value === null || value === undefined) return type.nullable ? null : mismatch("a value", null);
    if (isInterval(type)) intervalText(value);
    const coerced = coerce(value, type);
    const problem = dialect.rejects(coerced);
    if (problem) throw new Mismatch(problem);
    if (isStored && type.column) checkBounds(coerced, type, type.column, conversion);
    return coerced;
  };

  return (given) => {
    if (given !== null && isDefault(given, options)) return given;
    if (given === null && (type.nullable || !chain)) return check(null);
    const value = unflatten(given, type);
    if (!chain) {
      refuseLoose(value, type);
      return asFindGives(check(value), type, conversion);
    }
    const typed = typeof value === "string" ? chain.parse(value) : likeSample(value, chain);
    check(chain.to(typed));
    return typed;
  };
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

/** Restores Buffers and Dates, and copies JSON without the key that could later set a prototype. */
function unflatten(value: unknown, type: ValueType, depth = 0): unknown {
  if (depth > LIMITS.bodyDepth) throw new Mismatch(`a value may nest ${LIMITS.bodyDepth} deep`);
  if (isArray(value)) return value.map((item) => unflatten(item, type, depth + 1));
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
  return Object.fromEntries(
    Object.entries(withoutProto(value)).map(([key, member]) => [key, unflatten(member, type, depth + 1)]),
  );
}

function checkBounds(value: unknown, { kind }: ValueType, column: Column, { dialect }: Conversion): void {
  if (kind === "string" || kind === "binary") {
    const isVarchar = column.type === String || column.type === "varchar";
    const most = Number(column.length) || (isVarchar ? dialect.defaultLength : undefined) || Infinity;
    const { length } = value as string | Buffer;
    const counted = length > most && typeof value === "string" ? [...value].length : length;
    if (counted > most)
      throw new Mismatch(`expected at most ${most} ${kind === "string" ? "characters" : "bytes"}, but got ${counted}`);
  } else if (kind === "integer" && !dialect.hasOneIntegerType) {
    const [least, most] = integerRange(column);
    if (BigInt(value as number | string) < least || BigInt(value as number | string) > most)
      mismatch(`an integer from ${least} to ${most}`, value);
  } else if (kind === "decimal" && column.precision) {
    const digits = column.precision - (column.scale ?? 0);
    const whole = /^[+-]?0*(\d*)(\.\d*)?$/.exec(String(value))?.[1];
    if (whole === undefined ? Math.abs(Number(value)) >= 10 ** digits : whole.length > digits)
      mismatch(`at most ${digits} digits before the point`, value);
  }
}
