import type { Driver } from "typeorm";
import { checkJoinable } from "../dialects/enums";
import { messageOf } from "../errors/describe";
import { mismatch, Mismatch } from "../errors/mismatch";
import type { Column } from "../resolve/model/entity-model";
import type { Parameter } from "../resolve/model/query-tree";
import { elementKind, type Kind } from "../resolve/model/value-type";
import { LIMITS } from "../support/limits";
import { isArray, isDate } from "../support/objects";
import { localDate } from "../support/temporal";
import { coerceFor, isNumberText } from "./coerce";
import { withoutTransformer, type Conversion } from "./conversion";
import { geometryText } from "./geometry";
import { intervalText, isInterval } from "./interval";
import { TransformerChain, transformersOf } from "./transformers";

export type Encoder = (value: unknown) => unknown;

/** The kinds that TypeORM's driver stores in a form of its own. */
const PREPARED_KINDS: readonly Kind[] = ["json", "array", "enum", "date", "time", "other", "unknown"];

/** Makes the function that turns one of a parameter's values into what the driver binds. */
export function compileEncoder(parameter: Parameter, conversion: Conversion): Encoder {
  const { type, exact, use, search } = parameter;
  if (exact) return (value) => value;
  if (use === "presence") return (value) => (value === null ? null : 1);
  const toStored = compileToStored(parameter, conversion);
  const { driver, dialect } = conversion;
  const column = type.column && PREPARED_KINDS.includes(type.kind) ? withoutTransformer(type.column) : undefined;

  const encode: Encoder = (value) => {
    try {
      let stored = toStored(value);
      if (stored === null) return null;
      if (column) stored = persistentValue(stored, column, driver);
      else if (type.kind === "date" && isDate(stored)) stored = localDate(stored);
      const problem =
        Number.isNaN(stored) && use !== "assigned" ? "expected a number, but got NaN" : dialect.rejects(stored);
      if (problem) throw new Mismatch(problem);
      return search
        ? dialect.searchPattern(searchText(stored as string), search)
        : dialect.bindValue(stored, type, parameter);
    } catch (error) {
      throw parameter.error(messageOf(error));
    }
  };
  if (parameter.transformer || type.column?.transformer || parameter.entityKey || search) return encode;
  // The commonest values need none of those steps.
  if (type.kind === "integer") return (value) => (Number.isSafeInteger(value) ? value : encode(value));
  if (type.kind !== "string") return encode;
  return (value) => (value === null || (typeof value === "string" && !dialect.rejects(value)) ? value : encode(value));
}

function persistentValue(value: unknown, column: Column, driver: Driver): unknown {
  // TypeORM would print an array of JSON values as one.
  if (column.isArray && elementKind(column) === "json" && column.type !== "simple-json" && isArray(value))
    return value.map((item) => (item === null ? null : JSON.stringify(item)));
  const stored: unknown = driver.preparePersistentValue(geometryText(value, column), column);
  if (column.isArray && column.enum && typeof stored === "string") checkJoinable(value as unknown[], column);
  return stored;
}

/** The steps up to the value that `find()` would give if the column had no transformer. */
export function compileToStored(parameter: Parameter, { dialect }: Conversion): Encoder {
  const { type, transformer, entityKey, rounding, supply } = parameter;
  const transformers = supply ? [] : [...(transformer ? [transformer] : []), ...transformersOf(type.column)];
  const chain =
    transformers.length > 0 ? new TransformerChain(transformers, type, dialect.exactNumbersAsText) : undefined;
  return (given) => {
    let value = entityKey ? keyFrom(given, entityKey) : given;
    if (chain) value = chain.to(typeof value === "string" ? chain.parse(value) : value);
    if (value === null || (value === undefined && given === null)) return null;
    if (value === undefined)
      throw new Mismatch(given === undefined ? "it is undefined" : "its transformer gave undefined");
    if (rounding && (typeof value === "number" || isNumberText(value)) && !Number.isInteger(Number(value)))
      value = Math[rounding](Number(value));
    return coerceFor(dialect, isInterval(type) ? intervalText(value) : value, type);
  };
}

/** A list may be an array, a Set, or one bare value. */
export function encodeList(list: unknown, parameter: Parameter, encode: Encoder): readonly unknown[] {
  if (list === null) throw parameter.error("expected a list, but got null");
  const members = isArray(list) ? list : list instanceof Set ? [...(list as Set<unknown>)] : [list];
  if (members.length > LIMITS.listLength) throw parameter.error(`a list may hold ${LIMITS.listLength} values`);
  return parameter.exact ? members : Array.from(members, (member) => encode(member));
}

export function keyFrom(value: unknown, { column, alone }: NonNullable<Parameter["entityKey"]>): unknown {
  if (value === null) return null;
  const key: unknown =
    typeof value === "object" && !isDate(value) && !ArrayBuffer.isView(value)
      ? column.getEntityValue(value)
      : undefined;
  if (key !== undefined) return key;
  return alone ? value : mismatch(`an object with "${column.propertyPath}"`, value);
}

function searchText(text: string): string {
  if (text.length > LIMITS.searchTextLength)
    throw new Mismatch(`the text may hold ${LIMITS.searchTextLength} characters`);
  // A pattern ends at a NUL character on SQLite, and would then match too much.
  if (text.includes("\0")) throw new Mismatch("the text cannot hold a NUL character");
  return text;
}
