import type { FieldOptions, TOClass } from "../declaration/types";
import { Faults } from "../errors/faults";
import { resolveRead, type Field, type ReadModel, type RefField } from "../resolve/classes/read-model";
import { isMandatory, type Column, type Embedded } from "../resolve/model/entity-model";
import type { Expr, Query } from "../resolve/model/query-tree";
import { Resolution } from "../resolve/model/resolution";
import { NULL } from "../resolve/model/tree-nodes";
import { conjunctsOf } from "../resolve/model/tree-search";
import {
  elementKind,
  integerRange,
  isBigint,
  typeOfColumn,
  type Kind,
  type ValueType,
} from "../resolve/model/value-type";
import { isDate } from "../support/objects";
import type { Conversion } from "./conversion";
import { TransformerChain, transformersOf } from "./transformers";

// What a field may hold. Request bodies, JSON Schemas and the command's type check all go by this.

/** The limits of a column, beyond its type. */
export interface Bounds {
  /** In characters, or in bytes. */
  readonly length?: number;
  readonly range?: readonly [least: bigint, most: bigint];
  readonly digits?: { readonly precision: number; readonly scale: number };
}

/** A value that is not null. The type parameters let the command add what only the compiler knows. */
export type ShapeOf<Extra = never, Notes = unknown> = (
  | {
      /** `wide` is a number, or past 2^53 its digits. */
      readonly is: "string" | "number" | "wide" | "boolean" | "bigint" | "Date" | "Buffer" | "unknown";
      readonly format?: "integer" | "decimal" | "uuid" | "date" | "time" | "zoned time" | undefined;
      readonly bounds?: Bounds;
    }
  | { readonly is: "members"; readonly members: readonly (string | number)[] }
  | { readonly is: "array"; readonly of: ShapeOf<Extra, Notes> }
  | { readonly is: "object"; readonly members: ReadonlyMap<string, DescriptionOf<Extra, Notes>> }
  | { readonly is: "to"; readonly cls: TOClass }
  | Extra
) & { readonly column?: Column | undefined } & Notes;

export interface DescriptionOf<Extra = never, Notes = unknown> {
  readonly shape: ShapeOf<Extra, Notes>;
  readonly nullable: boolean;
}

export type Description = DescriptionOf;

export function boundsOf(kind: Kind, column: Column, { dialect }: Conversion): Bounds {
  if (kind === "string" || kind === "binary") {
    const isVarchar = column.type === String || column.type === "varchar";
    const length = Number(column.length) || (isVarchar ? dialect.defaultLength : undefined);
    return length ? { length } : {};
  }
  if (kind === "integer")
    return { range: dialect.hasOneIntegerType ? [-(2n ** 63n), 2n ** 63n - 1n] : integerRange(column) };
  return kind === "decimal" && column.precision
    ? { digits: { precision: column.precision, scale: column.scale ?? 0 } }
    : {};
}

/** What a read gives for a field, before the field's own transformer and default. */
export function describeField(model: ReadModel, field: Field, conversion: Conversion): Description {
  if (field.kind === "ref") return describeRef(model, field, conversion);
  if (field.kind === "object") {
    const { getter, embedded, presence } = field;
    return {
      shape: getter === undefined ? embeddedShape(embedded!, conversion) : { is: "unknown" },
      nullable: presence !== undefined,
    };
  }
  const { expr } = field;
  const members = literalsOf(expr);
  // A computed value converts as its column does, but need not keep to its length.
  const shape = members?.length
    ? ({ is: "members", members } as const)
    : shapeOfType(expr.type, conversion, expr.op === "column");
  return { shape, nullable: expr.type.nullable && !excludesNull(model.query, expr) };
}

export function shapeOfType(type: ValueType, conversion: Conversion, isBounded = true): ShapeOf {
  const { column, kind } = type;
  if (!column?.transformer) return { ...storedShape(kind, column, conversion, isBounded), column };
  const { sample } = new TransformerChain(transformersOf(column), type, conversion.dialect.exactNumbersAsText);
  return { ...shapeOfValue(sample), column };
}

/** A description as the field's own transformer and default leave it. */
export function afterOptions(
  { shape, nullable }: Description,
  { transformer, default: fallback }: FieldOptions,
  type: ValueType | undefined,
  { dialect }: Conversion,
): Description {
  const mayBeNull = nullable && (fallback === undefined || fallback === null);
  if (!transformer) return { shape, nullable: mayBeNull };
  const chain =
    type && new TransformerChain([transformer, ...transformersOf(type.column)], type, dialect.exactNumbersAsText);
  return { shape: { ...shapeOfValue(chain?.sample), column: shape.column }, nullable: mayBeNull };
}

export function shapeOfValue(value: unknown): {
  readonly is: "string" | "number" | "boolean" | "bigint" | "Date" | "unknown";
} {
  const is = typeof value;
  return {
    is:
      is === "string" || is === "number" || is === "boolean" || is === "bigint"
        ? is
        : isDate(value)
          ? "Date"
          : "unknown",
  };
}

const PLAIN_SHAPES: Partial<Record<Kind, "string" | "number" | "boolean" | "Date" | "Buffer">> = {
  float: "number",
  string: "string",
  enum: "string",
  boolean: "boolean",
  timestamp: "Date",
  binary: "Buffer",
};

function storedShape(kind: Kind, column: Column | undefined, conversion: Conversion, isBounded: boolean): ShapeOf {
  const { exactNumbersAsText, parsedKinds } = conversion.dialect;
  if (kind === "array") {
    const element = column!.enum ? "enum" : column!.isArray ? elementKind(column!) : "string";
    // The driver parses the elements of these itself.
    if (element === "decimal" || element === "date")
      return { is: "array", of: { is: element === "date" ? "unknown" : "number" } };
    return { is: "array", of: storedShape(element, column, conversion, isBounded && column!.isArray) };
  }
  if (column?.enum && (kind === "enum" || kind === "string")) return { is: "members", members: column.enum };
  const bounds = column && isBounded ? boundsOf(kind, column, conversion) : {};
  const isText = exactNumbersAsText && !parsedKinds.includes(kind);
  if (kind === "decimal") return { is: isText ? "string" : "number", format: kind, bounds };
  if (kind === "integer")
    return { is: column && isBigint(column) ? (isText ? "string" : "wide") : "number", format: kind, bounds };
  if (kind === "time" && (column?.type === "timetz" || column?.type === "time with time zone"))
    return { is: "string", format: "zoned time" };
  if (kind === "uuid" || kind === "date" || kind === "time") return { is: "string", format: kind };
  return { is: PLAIN_SHAPES[kind] ?? "unknown", bounds };
}

function embeddedShape(embedded: Embedded, conversion: Conversion): ShapeOf {
  const members = new Map<string, Description>();
  for (const column of embedded.columns.filter(({ isSelect, isVirtual }) => isSelect && !isVirtual))
    members.set(column.propertyName, {
      shape: shapeOfType(typeOfColumn(column), conversion),
      nullable: column.isNullable,
    });
  for (const inner of embedded.embeddeds)
    members.set(inner.propertyName, { shape: embeddedShape(inner, conversion), nullable: false });
  return { is: "object", members };
}

function describeRef({ scope }: ReadModel, { ref, keys }: RefField, conversion: Conversion): Description {
  const nested = new Faults().attempt(() => resolveRead(ref.target, new Resolution(scope.resolution.catalog)));
  const shape: ShapeOf = ref.isValues
    ? describeField(nested!, nested!.fields[0]!, conversion).shape
    : { is: "to", cls: ref.target.cls };
  if (ref.many) return { shape: { is: "array", of: shape }, nullable: false };
  if (!nested) return { shape, nullable: false };
  const { query, main } = nested;
  const isNarrowed =
    ref.where ||
    query.where.length > 0 ||
    query.having.length > 0 ||
    query.sources.some(({ join, via }, i) => i > 0 && join === "inner" && !via?.whole);
  const relation = ref.route
    ? ref.route.relation
    : keys[0]?.op === "column"
      ? keys[0].column.relationMetadata
      : undefined;
  const isSure = relation
    ? isMandatory(relation, false) && !scope.hides(main.entity)
    : ref.route !== undefined || !scope.hides(main.entity);
  return { shape, nullable: Boolean(isNarrowed) || !isSure || keys.some(({ type }) => type.nullable) };
}

/** The strings that a literal, or a `case` of literals, can give. */
function literalsOf(expr: Expr): string[] | undefined {
  if (expr.op === "literal") return expr === NULL ? [] : expr.quoted ? [expr.text] : undefined;
  if (expr.op !== "call" || expr.name !== "case") return undefined;
  const results = expr.args.filter((_, i) => i % 2 === 1 || i === expr.args.length - 1).map(literalsOf);
  return results.includes(undefined) ? undefined : [...new Set((results as string[][]).flat())];
}

function excludesNull({ where }: Query, { key }: Expr): boolean {
  return where.flatMap(conjunctsOf).some((condition) => {
    if (condition.op !== "call") return false;
    const [first] = condition.args;
    if (condition.name === "not") return first?.op === "call" && first.name === "isNull" && first.args[0]!.key === key;
    return condition.name === "compare"
      ? condition.args.some((arg) => arg.key === key)
      : ["like", "inValues", "inList"].includes(condition.name) && first?.key === key;
  });
}
