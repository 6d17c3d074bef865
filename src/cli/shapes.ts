import type TS from "typescript";
import type { TOClass } from "../declaration/types";
import { Faults } from "../errors/faults";
import {
  resolveRead,
  type Field,
  type ObjectField,
  type ReadModel,
  type RefField,
} from "../resolve/classes/read-model";
import { unscoped } from "../resolve/model/catalog";
import { isMandatory, type Column, type Embedded } from "../resolve/model/entity-model";
import type { Expr, Query } from "../resolve/model/query-tree";
import { Resolution } from "../resolve/model/resolution";
import { NULL } from "../resolve/model/tree-nodes";
import { conjunctsOf } from "../resolve/model/tree-search";
import { elementKind, isBigint, typeOfColumn, type Kind, type ValueType } from "../resolve/model/value-type";
import { isDate } from "../support/objects";
import { TransformerChain, transformersOf } from "../values/transformers";
import { declaredMember, declaredProperty, type DeclaredProperty } from "./project/declarations";
import type { Project } from "./project/project";

/** What a query gives for a field, apart from null. */
export type Shape = (
  | { readonly is: "string" | "number" | "boolean" | "bigint" | "Date" | "Buffer" | "unknown" }
  /** A number, or past 2^53 its digits. */
  | { readonly is: "wide" }
  | { readonly is: "members"; readonly members: readonly (string | number)[] }
  | { readonly is: "array"; readonly of: Shape }
  | { readonly is: "object"; readonly members: ReadonlyMap<string, Given> }
  | { readonly is: "to"; readonly cls: TOClass }
  /** Any of these, as the compiler knows them. */
  | { readonly is: "types"; readonly types: readonly TS.Type[] }
) & {
  /** The entity's own word on it, which is all there is for JSON, getters and transformers. */
  readonly declared?: DeclaredProperty | undefined;
};

export interface Given {
  readonly shape: Shape;
  readonly nullable: boolean;
}

const SHAPES: Partial<Record<Kind, "string" | "number" | "boolean" | "Date" | "Buffer">> = {
  integer: "number",
  float: "number",
  string: "string",
  enum: "string",
  uuid: "string",
  date: "string",
  time: "string",
  boolean: "boolean",
  timestamp: "Date",
  binary: "Buffer",
};

/** Before the field's own transformer and default. */
export function givenFor(project: Project, model: ReadModel, field: Field): Given {
  if (field.kind === "ref") return refGives(project, field);
  if (field.kind === "object") return objectGives(project, field);
  const { expr } = field;
  const members = literalsOf(expr);
  const shape: Shape = members?.length ? { is: "members", members } : shapeOf(project, expr.type);
  return { shape, nullable: mayGiveNull(project, model.query, expr, shape) };
}

function shapeOf(project: Project, type: ValueType): Shape {
  const { column } = type;
  const declared = column && declaredMember(project.modules, column);
  if (!column?.transformer) return { ...storedShape(project, type.kind, column), declared };
  const { sample } = new TransformerChain(transformersOf(column), type, project.planning.dialect.exactNumbersAsText);
  return { ...(declared ? { is: "unknown" } : shapeOfValue(sample)), declared };
}

export function shapeOfValue(value: unknown): Shape {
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

function storedShape(project: Project, kind: Kind, column: Column | undefined): Shape {
  const { exactNumbersAsText } = project.planning.dialect;
  if (kind === "array") {
    const element = column!.enum ? "enum" : column!.isArray ? elementKind(column!) : "string";
    // The driver parses the elements of these itself.
    return {
      is: "array",
      of:
        element === "decimal"
          ? { is: "number" }
          : element === "date"
            ? { is: "unknown" }
            : storedShape(project, element, column),
    };
  }
  if (column?.enum && (kind === "enum" || kind === "string")) return { is: "members", members: column.enum };
  if (kind === "decimal") return { is: exactNumbersAsText ? "string" : "number" };
  if (kind === "integer" && column && isBigint(column)) return { is: exactNumbersAsText ? "string" : "wide" };
  return { is: SHAPES[kind] ?? "unknown" };
}

/** The strings that a literal, or a `case` of literals, can give. */
function literalsOf(expr: Expr): string[] | undefined {
  if (expr.op === "literal") return expr === NULL ? [] : expr.quoted ? [expr.text] : undefined;
  if (expr.op !== "call" || expr.name !== "case") return undefined;
  const results = expr.args.filter((_, i) => i % 2 === 1 || i === expr.args.length - 1).map(literalsOf);
  return results.includes(undefined) ? undefined : [...new Set((results as string[][]).flat())];
}

function mayGiveNull(project: Project, query: Query, expr: Expr, { declared }: Shape): boolean {
  if (!expr.type.nullable || excludesNull(query, expr)) return false;
  // What a database's own function gives is unknown, null included.
  if (expr.op === "call" && expr.name === "native") return false;
  const { column } = expr.type;
  if (expr.op !== "column" || expr.source.optional || !column) return true;
  // The entity model does not know whether these can be null, and the entity's class may.
  const isUnsaid = column.transformer || column.isVirtualProperty || column.entityMetadata.tableType === "view";
  if (!isUnsaid || expr.column !== column) return true;
  return declared ? namesNull(project, declared) : column.isNullable;
}

function namesNull({ modules }: Project, { type }: DeclaredProperty): boolean {
  return type.isUnion() && type.types.includes(modules.compiler.checker.getNullType());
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

function refGives(project: Project, { ref, keys }: RefField): Given {
  const { entities } = project;
  if (ref.isValues) {
    const values = resolveRead(ref.target, new Resolution(project.planning.catalog));
    return { shape: { is: "array", of: givenFor(project, values, values.fields[0]!).shape }, nullable: false };
  }
  const shape: Shape = { is: "to", cls: ref.target.cls };
  if (ref.many) return { shape: { is: "array", of: shape }, nullable: false };
  const nested = new Faults().attempt(() => resolveRead(ref.target, new Resolution(unscoped(entities))));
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
  const isSure = relation ? isMandatory(relation, false) : ref.route !== undefined || !main.entity.deleteDateColumn;
  return { shape, nullable: Boolean(isNarrowed) || !isSure || keys.some(({ type }) => type.nullable) };
}

function objectGives(project: Project, { owner, embedded, getter, presence }: ObjectField): Given {
  const path = [...(embedded?.parentPropertyNames ?? []), ...(getter === undefined ? [] : [getter])];
  const declared = declaredProperty(project.modules, owner.entity, path);
  const getterGivesNull = getter !== undefined && declared && namesNull(project, declared);
  const shape: Shape = getter === undefined ? embeddedShape(project, embedded!) : { is: "unknown" };
  return { shape: { ...shape, declared }, nullable: presence !== undefined || Boolean(getterGivesNull) };
}

function embeddedShape(project: Project, embedded: Embedded): Shape {
  const members = new Map<string, Given>();
  for (const column of embedded.columns.filter(({ isSelect, isVirtual }) => isSelect && !isVirtual)) {
    members.set(column.propertyName, { shape: shapeOf(project, typeOfColumn(column)), nullable: column.isNullable });
  }
  for (const inner of embedded.embeddeds)
    members.set(inner.propertyName, { shape: embeddedShape(project, inner), nullable: false });
  return { is: "object", members };
}

/** A shape as a TypeScript type. `named` gives the text of the parts that have a name of their own. */
export function typeText({ shape, nullable }: Given, named: (shape: Shape) => string | undefined): string {
  const text = named(shape) ?? structuralText(shape, named);
  return nullable && text !== "unknown" && text !== "any" ? `${text} | null` : text;
}

function structuralText(shape: Shape, named: (shape: Shape) => string | undefined): string {
  switch (shape.is) {
    case "wide":
      return "number | string";
    case "members":
      return shape.members.map((member) => JSON.stringify(member)).join(" | ");
    case "array": {
      const element = typeText({ shape: shape.of, nullable: false }, named);
      return element.includes(" | ") ? `(${element})[]` : `${element}[]`;
    }
    case "object":
      return `{ ${[...shape.members].map(([name, given]) => `${name}: ${typeText(given, named)}`).join("; ")} }`;
    case "to":
      return shape.cls.name;
    default:
      return shape.is;
  }
}
