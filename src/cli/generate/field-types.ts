import type TS from "typescript";
import { holds, holdsMembers } from "../field-contents";
import type { Project } from "../project/project";
import { givenFor, typeText, type Given, type Shape } from "../shapes";
import type { Draft } from "./drafts";
import type { Report, Request } from "./entries";
import { Imports, UnknownType, type Generated } from "./imports";
import { JAVA_TYPES } from "./java";
import { isExtra, relationOf, type Selected } from "./selection";
import type { DtoField } from "./template-types";
import { TypeProbe } from "./type-probe";

export interface FieldType extends Pick<DtoField, "type" | "nullable" | "ref"> {
  /** Its name in the file, and whether null must be kept from it. */
  readonly converter?: { readonly name: string; readonly skipsNull: boolean };
}

/** The type that an entry gives a field cannot hold what the query gives it. */
export class Misfit extends Error {}

const PRIMITIVE = /^(string|number|boolean|bigint|Date)$/;
const NAMES_NULL = /(^|\| )null( \||$)/;

/** The types of the fields: the query's own, or the one that an entry asks for, once it is checked. */
export class FieldTypes {
  private readonly probe: TypeProbe;

  constructor(
    private readonly project: Project,
    private readonly generated: Generated,
    private readonly request: Request,
  ) {
    const texts = [...request.dtos.flatMap(({ properties }) => properties), ...request.valueTypes].flatMap(
      ({ type }) => type ?? [],
    );
    this.probe = new TypeProbe(project, generated, texts);
  }

  /** A slip in a value type's name would otherwise convert nothing, and say nothing. */
  checkValueTypes(report: Report): void {
    for (const { domain, type, converter } of this.request.valueTypes) {
      try {
        const imports = this.scratch();
        for (const text of [domain.text, type]) imports.written(text);
        imports.value(converter);
      } catch (error) {
        if (!(error instanceof UnknownType)) throw error;
        report(domain.offset, error.message);
      }
    }
  }

  /** It throws an `UnknownType` or a `Misfit`. */
  of(draft: Draft, field: Selected, imports: Imports): FieldType {
    if (isExtra(field)) {
      const type = imports.written(field.type!);
      return { type, nullable: NAMES_NULL.test(type), ref: undefined };
    }
    const given = this.given(draft, field);
    const { shape, nullable } = given;
    const nested = shape.is === "array" ? shape.of : shape;
    if (relationOf(field) && nested.is === "to") {
      imports.values.add(nested.cls.name);
      return { type: this.inferred(given, imports), nullable, ref: { dto: nested.cls.name, many: nested !== shape } };
    }

    const own = this.inferred({ shape, nullable: false }, this.scratch());
    const plain = (text: string): string =>
      this.scratch()
        .written(text)
        .replace(/ \| null$/, "");
    const valueType = this.request.valueTypes.find(
      ({ domain, type }) =>
        plain(domain.text) === own && (field.type === undefined || plain(field.type) === plain(type)),
    );
    const { type, converter } = field.converter || !valueType ? field : valueType;
    if (type === undefined) return { type: this.inferred(given, imports), nullable, ref: undefined };
    const what = `${draft.entity!.name}.${field.path ?? field.name}`;
    if (converter) return this.converted(draft, field, { type, converter, own, what }, imports);

    const isSame = plain(type) === own;
    const isPlainlyOther = PRIMITIVE.test(own) && PRIMITIVE.test(JAVA_TYPES.get(type) ?? type);
    if (!isSame && (isPlainlyOther || !holds(this.project, this.probe.typeOf(type), this.given(draft, field).shape)))
      throw new Misfit(
        `${field.expression ?? what} gives ${own}, not ${type}. Correct or remove the type, or convert it with "using".`,
      );
    return orNull(imports.written(type), nullable);
  }

  private converted(
    draft: Draft,
    field: Selected,
    { type, converter, own, what }: Record<"type" | "converter" | "own" | "what", string>,
    imports: Imports,
  ): FieldType {
    const text = imports.written(type);
    const wanted = this.probe.typeOf(type);
    const { checker, ts } = this.project.modules.compiler;
    const { as, symbol } = imports.value(converter);
    const [from, to] = ["from", "to"].map((name) => {
      const method = checker.getTypeOfSymbol(symbol).getProperty(name);
      return method && checker.getTypeOfSymbol(method).getCallSignatures()[0];
    });
    if (!from?.parameters[0] || !to)
      throw new Misfit(`${converter} is no converter. Give it from(value), towards the DTO, and to(value), back.`);
    if (field.members.at(-1)?.kind === "embedded" && draft.fragments!.written.has(field))
      throw new Misfit(
        `${what} is an embedded object, which cannot be written through ${converter}. Make it read-only, as ~${field.name}.`,
      );

    const parameter = checker.getTypeOfSymbol(from.parameters[0]);
    const taken = checker.getBaseConstraintOfType(parameter) ?? parameter;
    const given = this.given(draft, field);
    if (!(taken.flags & ts.TypeFlags.TypeParameter) && !holds(this.project, taken, given.shape))
      throw new Misfit(
        `${converter}.from takes ${checker.typeToString(taken)}, but ${what} gives ${own}. Correct its parameter.`,
      );
    const partsOf = (whole: TS.Type): TS.Type[] => (whole.isUnion() ? whole.types : [whole]);
    const results = partsOf(from.getReturnType());
    // As in toman check, a generic part of the result is the null that the converter was given.
    const passesNull = ts.TypeFlags.Instantiable | ts.TypeFlags.Null;
    const untold = passesNull | ts.TypeFlags.Undefined | ts.TypeFlags.Unknown;
    if (results.some((part) => !(part.flags & untold) && !checker.isTypeAssignableTo(part, wanted)))
      throw new Misfit(
        `${converter}.from gives ${checker.typeToString(from.getReturnType())}, not ${type}. Correct the type.`,
      );
    const skipsNull = given.nullable && !partsOf(taken).includes(checker.getNullType());
    const nullable = skipsNull || (given.nullable && results.some(({ flags }) => flags & passesNull));
    return { ...orNull(text, nullable), converter: { name: as, skipsNull } };
  }

  private given({ cls }: Draft, { name }: Selected): Given {
    const { model } = this.project.plans.of(cls);
    return givenFor(
      this.project,
      model,
      model.fields.find((candidate) => candidate.name === name)!,
    );
  }

  /** For a text that is only compared or shown. */
  private scratch(): Imports {
    return new Imports(this.project, this.generated);
  }

  private inferred(given: Given, imports: Imports): string {
    return typeText(given, (shape) => {
      if (shape.is === "to") return imports.dto(shape.cls.name);
      const { declared } = shape;
      return declared && saysMore(this.project, declared.type.getNonNullableType(), shape)
        ? imports.declared(declared)
        : undefined;
    });
  }
}

/** An entry need not say what the query knows. */
function orNull(type: string, nullable: boolean): FieldType {
  const hasNull = NAMES_NULL.test(type);
  const lacksNull = nullable && !hasNull && type !== "unknown" && type !== "any";
  return { type: lacksNull ? `${type} | null` : type, nullable: nullable || hasNull, ref: undefined };
}

/** Whether the entity's own type is the better one. A column's kind is surer, except where the kind says little. */
function saysMore(project: Project, own: TS.Type, shape: Shape): boolean {
  const { checker, ts } = project.modules.compiler;
  const narrows = (primitive: TS.Type): boolean =>
    checker.isTypeAssignableTo(own, primitive) && !checker.isTypeAssignableTo(primitive, own);
  switch (shape.is) {
    case "unknown":
      return true;
    case "object":
      return holdsMembers(project, own, shape.members);
    case "members":
      return !(own.flags & (ts.TypeFlags.String | ts.TypeFlags.Number | ts.TypeFlags.Any));
    case "array": {
      const element = own.getNumberIndexType();
      return element ? saysMore(project, element, shape.of) : shape.of.is === "unknown";
    }
    case "string":
      return narrows(checker.getStringType());
    case "number":
      return narrows(checker.getNumberType());
    default:
      return false;
  }
}
