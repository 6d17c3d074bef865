import type TS from "typescript";
import { resolveRead, type Field, type ReadModel, type RefField } from "../resolve/classes/read-model";
import type { Expr } from "../resolve/model/query-tree";
import { Resolution } from "../resolve/model/resolution";
import { describeField, type DescriptionOf, type ShapeOf } from "../values/description";
import { declaredMember, declaredProperty, type DeclaredProperty } from "./project/declarations";
import type { Project } from "./project/project";

/** Any of these, as the compiler knows them. */
interface Types {
  readonly is: "types";
  readonly types: readonly TS.Type[];
}

interface Notes {
  /** The entity's own word on it, which is all there is for JSON, getters and transformers. */
  readonly declared?: DeclaredProperty | undefined;
  /** For an array: whether an element can be null. */
  readonly holdsNull?: boolean;
}

/** A field's description, with what the entity's source adds to it. */
export type Given = DescriptionOf<Types, Notes>;
export type Shape = Given["shape"];

/** Before the field's own transformer and default. */
export function givenFor(project: Project, model: ReadModel, field: Field): Given {
  const described = describeField(model, field, project.planning);
  const shape = withDeclared(project, described.shape);
  if (field.kind === "ref" && field.ref.isValues && shape.is === "array")
    return { shape: collectedValues(project, field), nullable: false };
  if (field.kind === "ref") return { shape, nullable: described.nullable };
  if (field.kind === "value") return { shape, nullable: described.nullable && mayGiveNull(project, field.expr, shape) };
  const { owner, embedded, getter } = field;
  const path = [...(embedded?.parentPropertyNames ?? []), ...(getter === undefined ? [] : [getter])];
  const declared = declaredProperty(project.modules, owner.entity, path);
  const getterGivesNull = getter !== undefined && declared && namesNull(project, declared);
  return { shape: { ...shape, declared }, nullable: described.nullable || Boolean(getterGivesNull) };
}

/** The array that a path through a collection gives. */
function collectedValues(project: Project, { ref, relationId }: RefField): Shape {
  const nested = resolveRead(ref.target, new Resolution(project.planning.catalog));
  const { shape, nullable } = givenFor(project, nested, nested.fields[0]!);
  if (!relationId || shape.is !== "unknown") return { is: "array", of: shape, holdsNull: nullable };
  // Only the entity says what a composite key looks like.
  const { parent, property } = relationId;
  const declared = declaredProperty(project.modules, parent.entity, [property.propertyName]);
  return declared ? { is: "unknown", declared } : { is: "array", of: shape };
}

function withDeclared(project: Project, shape: ShapeOf): Shape {
  const { column } = shape;
  const declared = column && declaredMember(project.modules, column);
  if (declared && column.transformer) return { is: "unknown", declared };
  if (shape.is === "array") return { ...shape, of: withDeclared(project, shape.of), declared };
  if (shape.is !== "object") return { ...shape, declared };
  const members = [...shape.members].map(
    ([name, one]) => [name, { ...one, shape: withDeclared(project, one.shape) }] as const,
  );
  return { is: "object", members: new Map(members) };
}

function mayGiveNull(project: Project, expr: Expr, { declared }: Shape): boolean {
  // What a database's own function gives is unknown, null included.
  if (expr.op === "call" && expr.name === "native") return false;
  const { column } = expr.type;
  if (expr.op !== "column" || expr.source.optional || !column) return true;
  // The entity model does not know whether these can be null, and the entity's class may.
  const isUnsaid = column.transformer || column.isVirtualProperty || column.entityMetadata.tableType === "view";
  if (!isUnsaid || expr.column !== column) return true;
  return declared ? namesNull(project, declared) : column.isNullable;
}

export function namesNull({ modules }: Project, { type }: DeclaredProperty): boolean {
  return type.isUnion() && type.types.includes(modules.compiler.checker.getNullType());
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
      const element = typeText({ shape: shape.of, nullable: shape.holdsNull ?? false }, named);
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
