import type TS from "typescript";
import { Prop, Ref, TO } from "../../declaration/decorators";
import type { TOClass } from "../../declaration/types";
import { suggest } from "../../errors/suggest";
import { findFaults } from "../../resolve/classes/validate";
import { isToMany, type Entity, type Relation } from "../../resolve/model/entity-model";
import { holdsMembers } from "../field-contents";
import type { Project } from "../project/project";
import { givenFor, typeText, type Shape } from "../shapes";
import type { DtoEntry } from "./config";
import { fragmentsFor, type Fragments } from "./fragments";
import { Imports, UnknownType } from "./imports";
import { selectProperties, type Report, type Selected } from "./selection";
import type { DtoField, DtoModel } from "./template-types";

/** A DTO on its way to a model. Its class is real, so that the library itself tells the types of its fields. */
interface Draft {
  readonly entry: DtoEntry;
  readonly entity: Entity | undefined;
  readonly fields: readonly Selected[];
  readonly fragments: Fragments | undefined;
  readonly cls: TOClass;
}

export interface Dto {
  readonly model: DtoModel;
  readonly alias: string;
  readonly beanMethods: boolean;
}

/** Empty once anything has been reported. */
export function buildDtos(project: Project, entries: readonly DtoEntry[], directory: string, report: Report): Dto[] {
  let failed = false;
  const note: Report = (offset, message) => {
    failed = true;
    report(offset, message);
  };
  const names = entries.map(({ name }) => name.text);
  const drafts = entries.flatMap((entry) => draftOf(project, entry, names, note) ?? []);
  for (const draft of drafts) declare(draft, drafts, drafts.length === entries.length ? note : () => undefined);
  for (const { cls, entry, entity } of failed ? [] : drafts) {
    if (entity)
      for (const { message } of findFaults(project.planning.catalog, [cls], "all").list)
        note(entry.name.offset, message);
  }
  const dtos = (failed ? [] : drafts).map((draft) =>
    dtoOf(project, draft, new Imports(project, directory, draft.entry.name.text, names), note),
  );
  return failed ? [] : dtos;
}

function draftOf({ entities }: Project, entry: DtoEntry, names: readonly string[], report: Report): Draft | undefined {
  const { domain, name } = entry;
  const named = entities.filter(({ isJunction }) => !isJunction);
  const entity = domain && named.find((candidate) => candidate.name === domain.text);
  if (domain && !entity) {
    const known = named.map((one) => one.name);
    report(domain.offset, `Unknown entity "${domain.text}".${suggest(domain.text, known)}`);
    return undefined;
  }
  const twin = names.find((other) => other !== name.text && other.toLowerCase() === name.text.toLowerCase());
  if (twin) report(name.offset, `${name.text} and ${twin} would be one file where names ignore case. Rename one.`);
  let faults = 0;
  const fields = selectProperties(entry, entity, names, (offset, message) => {
    faults++;
    report(offset, message);
  });
  if (faults === 0 && !fields.some(({ path }) => !entity || path !== undefined)) {
    report(
      name.offset,
      entity
        ? `${name.text} reads no property of ${entity.name}.`
        : `${name.text} needs a domain, or properties with types.`,
    );
  }
  const cls = Object.defineProperty(class {}, "name", { value: name.text });
  return { entry, entity, fields, cls, fragments: entity && fragmentsFor(entity, fields) };
}

function relationOf({ members }: Selected): Relation | undefined {
  const last = members.at(-1);
  return last?.kind === "relation" ? last.relation : undefined;
}

function declare({ cls, fields, fragments }: Draft, drafts: readonly Draft[], report: Report): void {
  if (!fragments) return;
  TO(fragments.fragments)(cls);
  for (const field of fields.filter(({ path }) => path !== undefined)) {
    const relation = relationOf(field);
    const nested = relation && nestedDraft(field, relation, drafts, report);
    const decorate = relation ? Ref(() => nested?.cls, { path: `${fragments.alias}.${field.path}` }) : Prop(field.path);
    decorate(cls.prototype as object, field.name);
  }
}

function nestedDraft(
  { name, type, offset }: Selected,
  relation: Relation,
  drafts: readonly Draft[],
  report: Report,
): Draft | undefined {
  const entity = relation.inverseEntityMetadata;
  const candidates = drafts.filter((draft) => draft.entity === entity);
  const wanted =
    type?.match(/[\p{ID_Continue}$]+/gu) ??
    (candidates.length > 1 ? [`${entity.name}Dto`, `${entity.name}TO`] : undefined);
  const chosen = candidates.find(({ cls }) => !wanted || wanted.includes(cls.name));
  if (chosen) return chosen;
  const example = candidates[0] && `${name} ${candidates[0].cls.name}${isToMany(relation) ? "[]" : ""}`;
  const advice = example
    ? `Name one of ${candidates.map(({ cls }) => cls.name).join(", ")}, as in "${example}".`
    : `Add an entry with "domain: ${entity.name}".`;
  report(offset, `"${name}" needs the DTO of ${entity.name}. ${advice}`);
  return undefined;
}

function dtoOf(
  project: Project,
  { entry, entity, fields, fragments, cls }: Draft,
  imports: Imports,
  report: Report,
): Dto {
  const written = (text: string, offset: number): string => {
    try {
      return imports.written(text);
    } catch (error) {
      if (!(error instanceof UnknownType)) throw error;
      report(offset, error.message);
      return "unknown";
    }
  };
  const named = (shape: Shape): string | undefined => {
    if (shape.is === "to") return imports.dto(shape.cls.name);
    const { declared } = shape;
    return declared && saysMore(project, declared.type.getNonNullableType(), shape)
      ? imports.declared(declared)
      : undefined;
  };
  const fieldOf = (field: Selected): DtoField => {
    const { name, path } = field;
    const flags = {
      name,
      path,
      writable: fragments?.written.has(field) ?? false,
      key: fragments?.keys.has(field) ?? false,
    };
    if (path === undefined) {
      const type = written(field.type!, field.offset);
      return { ...flags, kind: "extra", type, nullable: /(^|\| )null( \||$)/.test(type), ref: undefined };
    }
    const { model } = project.plans.of(cls);
    const resolved = model.fields.find((candidate) => candidate.name === name)!;
    const given = givenFor(project, model, resolved);
    const ref =
      resolved.kind === "ref" && !resolved.ref.isValues
        ? { dto: resolved.ref.target.name, many: resolved.ref.many }
        : undefined;
    return { ...flags, kind: ref ? "ref" : "property", type: typeText(given, named), nullable: given.nullable, ref };
  };
  const model: DtoModel = {
    name: entry.name.text,
    domain: entity?.name,
    fragments: fragments?.fragments ?? {},
    fields: fields.map(fieldOf),
    interfaces: [...new Set(entry.interfaces.map(({ text, offset }) => written(text, offset)))],
    imports: imports.list,
  };
  return { model, alias: fragments?.alias ?? "", beanMethods: entry.beanMethods };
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
