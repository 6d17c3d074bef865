import type TS from "typescript";
import type { ClassSource } from "../../resolve/classes/class-source";
import type { Field, ReadModel } from "../../resolve/classes/read-model";
import { baseEntity, discriminatorValues, type Entity } from "../../resolve/model/entity-model";
import type { ColumnExpr } from "../../resolve/model/query-tree";
import { shapeOfValue } from "../../values/description";
import { holds } from "../field-contents";
import type { Finding } from "../outcome";
import { declaredProperty, instanceType, type DeclaredProperty } from "../project/declarations";
import { positionOfNode } from "../project/positions";
import type { Project } from "../project/project";
import { givenFor, namesNull, typeText, type Given, type Shape } from "../shapes";
import { schemaMismatch } from "./field-schemas";
import { typeInJson } from "./json-types";
import { optionType } from "./option-types";

/** A finding for each field whose declared type cannot hold what the query gives it. */
export function checkFieldTypes(project: Project, model: ReadModel): Finding[] {
  // Through its base class a subtype's joins are left joins, so its own query does not tell all.
  const ofSubtypes = model.subtypes.flatMap(({ source, fields }) =>
    checkFields(
      project,
      model,
      source,
      fields.filter((field) => !model.fields.includes(field)),
    ),
  );
  return [...checkFields(project, model, model.source, model.fields), ...ofSubtypes];
}

function checkFields(project: Project, model: ReadModel, source: ClassSource, fields: readonly Field[]): Finding[] {
  const instance = instanceType(project.modules, source.cls);
  if (!instance) return [];
  const { checker, ts } = project.modules.compiler;
  return fields.flatMap((field): Finding[] => {
    const symbol = instance.getProperty(field.name);
    const setter = symbol?.declarations?.find(ts.isSetAccessor);
    const node = setter ?? symbol?.valueDeclaration;
    if (!symbol || !node) return [];
    const declared = setter?.parameters[0]
      ? checker.getTypeAtLocation(setter.parameters[0])
      : checker.getTypeOfSymbol(symbol);
    const given = withOptions(project, field, refined(project, model, field, declared), node);
    const problem = mismatchOf(project, field, given, declared) ?? schemaMismatch(project, field, node, declared);
    if (!problem) return [];
    const message = `${source.name}.${field.name}: It is declared as ${checker.typeToString(declared)}, but ${problem}`;
    return [{ ...positionOfNode(ts.getNameOfDeclaration(node) ?? node), severity: "error", message }];
  });
}

/** What a field is given, with what is known of a row's type and of the inside of JSON. */
function refined(project: Project, model: ReadModel, field: Field, declared: TS.Type): Given {
  const given = givenFor(project, model, field);
  if (field.kind !== "value") return given;
  const inJson = typeInJson(project, field.expr);
  if (inJson) return { ...given, shape: { is: "types", types: inJson } };
  const { expr } = field;
  if (expr.op === "column" && isFilledChildColumn(project, expr)) return { ...given, nullable: false };
  if (expr.op !== "column" || !expr.column.isDiscriminator || holds(project, declared, given.shape)) return given;
  // A table's base entity seldom has rows of its own, so a union need not name it.
  const { entity } = expr.source;
  const members =
    discriminatorValues(entity) ?? entity.childEntityMetadatas.map((child) => String(child.discriminatorValue));
  return given.shape.is === "string" && members.length > 0 ? { ...given, shape: { is: "members", members } } : given;
}

/** TypeORM makes a single-table child's columns nullable for its siblings' rows, so only the child's class can say. */
function isFilledChildColumn(project: Project, { source, column }: ColumnExpr): boolean {
  if (source.optional || column.embeddedMetadata || column.relationMetadata) return false;
  const declaredBy = (entity: Entity): DeclaredProperty | undefined =>
    declaredProperty(project.modules, entity, [column.propertyName]);
  const base = baseEntity(source.entity);
  const declared = base === source.entity || declaredBy(base) ? undefined : declaredBy(source.entity);
  return declared !== undefined && !namesNull(project, declared);
}

function mismatchOf(project: Project, field: Field, given: Given, declared: TS.Type): string | undefined {
  const { checker } = project.modules.compiler;
  const named = (shape: Shape): string | undefined => {
    const own = shape.is === "unknown" ? shape.declared?.type.getNonNullableType() : undefined;
    return (shape.is === "types" ? shape.types : own && [own])?.map((type) => checker.typeToString(type)).join(" | ");
  };
  const text = typeText(given, named);
  if (!holds(project, declared, given.shape))
    return `the ${field.options.transformer ? "transformer" : "query"} gives ${text}. Declare it so.`;
  if (given.nullable && !checker.isTypeAssignableTo(checker.getNullType(), declared)) {
    return `the query can give null. Add "| null" to its type${field.kind === "ref" ? "" : ", or give it a default"}.`;
  }
  const fallback = shapeOfValue(field.options.default);
  const isLiteral = fallback.is === "string" || fallback.is === "number";
  const fallbackShape: Shape = isLiteral
    ? { is: "members", members: [field.options.default as string | number] }
    : fallback;
  return holds(project, declared, fallbackShape)
    ? undefined
    : `its default is ${typeText({ shape: fallbackShape, nullable: false }, named)}.`;
}

/** After a transformer the value is whatever its `from` returns, where the compiler can tell. */
function withOptions(project: Project, { options }: Field, given: Given, node: TS.Declaration): Given {
  const nullable = given.nullable && (options.default === undefined || options.default === null);
  if (!options.transformer) return { shape: given.shape, nullable };
  const { checker, ts } = project.modules.compiler;
  const [signature] = optionType(project, node, ["transformer", "from"])?.getCallSignatures() ?? [];
  const result = signature?.getReturnType();
  const parts = result?.isUnion() ? result.types : result ? [result] : [];
  // A converter's result is its own type, or the null that it was given.
  const passesNull =
    parts.some(({ flags }) => flags & ts.TypeFlags.Instantiable) || parts.includes(checker.getNullType());
  const concrete = parts.filter(
    ({ flags }) =>
      !(flags & (ts.TypeFlags.Instantiable | ts.TypeFlags.Null | ts.TypeFlags.Undefined | ts.TypeFlags.Unknown)),
  );
  return { shape: { is: "types", types: concrete }, nullable: nullable && passesNull };
}
