import { holdsForeignKey } from "../../resolve/model/entity-model";
import type { Project } from "../project/project";
import { declare, reportFaults } from "./declare";
import { draftAll, lineageOf, subtypesOf, type Draft } from "./drafts";
import { wordsOf, type PropertyEntry, type Report, type Request } from "./entries";
import { enumCopyOf, type EnumCopy } from "./enums";
import { methodsOf, type Methods } from "./equality";
import { FieldTypes, Misfit, type FieldType } from "./field-types";
import { Imports, UnknownType, type Generated } from "./imports";
import { flattened, isExtra, relationOf, type Selected } from "./selection";
import { SUPPORT_NAMES } from "./support-module";
import type { DtoField, DtoModel } from "./template-types";

/** A field that the class itself declares. */
export interface OwnField extends DtoField, Pick<FieldType, "converter"> {
  readonly owned: boolean;
}

export interface Dto extends Methods {
  readonly model: DtoModel;
  readonly own: readonly OwnField[];
  readonly alias: string;
  readonly beanMethods: boolean;
  readonly listeners: boolean | undefined;
  readonly subtypes: readonly string[];
}

/**
 * A class and all that extend it, each after its base. They share a file: a base names its subtypes, and in two files
 * that would be an import cycle which `extends` does not survive.
 */
export interface Family {
  readonly dtos: readonly Dto[];
  readonly imports: Imports;
}

export interface Built {
  readonly families: readonly Family[];
  readonly enums: readonly EnumCopy[];
}

type TypeOf = (draft: Draft, field: Selected) => FieldType;

/** Undefined once an error has been reported. */
export function buildDtos(project: Project, request: Request, report: Report): Built | undefined {
  if (namesExports(project, request)) project.modules.compiler.include(project.modules.compiler.projectFiles);
  const misfits = new Map<PropertyEntry, string>();
  const attempt = (): [Built | undefined, Parameters<Report>[]] => {
    const reports: Parameters<Report>[] = [];
    const hasFailed = (): boolean => reports.some(([, , severity]) => severity !== "warning");
    const built = build(project, request, misfits, (...one) => reports.push(one), hasFailed);
    return [hasFailed() ? undefined : built, reports];
  };
  // Whether a type fits is known only once its class stands, and decides what the class has.
  const first = attempt();
  const [built, reports] = misfits.size > 0 ? attempt() : first;
  // A misfit that is an error ends the second attempt before it comes to the other types.
  const all = built ? reports : [...reports, ...first[1]];
  for (const one of new Map(all.map((one) => [one.join(), one])).values()) report(...one);
  return built;
}

/** Whether a name in the entries may come from any file of the project. */
function namesExports({ entities, modules }: Project, { dtos, valueTypes }: Request): boolean {
  const isExport = ({ type, converter }: PropertyEntry): boolean =>
    !!converter || /[A-Z]/.test(type?.replace(/\bDate\b/, "") ?? "");
  const mayBeEnum = (domain: string): boolean =>
    !!modules.compilerInUse && !entities.some(({ name }) => name === domain);
  return (
    valueTypes.length > 0 ||
    dtos.some(
      ({ domain, interfaces = [], properties }) =>
        interfaces.length > 0 || properties.some(isExport) || (domain && mayBeEnum(domain.text)),
    )
  );
}

function build(
  project: Project,
  request: Request,
  misfits: Map<PropertyEntry, string>,
  report: Report,
  hasFailed: () => boolean,
): Built | undefined {
  const names = request.dtos.map(({ name }) => name.text);
  for (const [i, { name }] of request.dtos.entries()) {
    const twin = names.find((other, j) => j !== i && other.toLowerCase() === name.text.toLowerCase());
    if (twin === name.text) report(name.offset, `Two classes are named ${twin}. Give one another name.`);
    else if (twin)
      report(name.offset, `${name.text} and ${twin} would be one file where names ignore case. Rename one.`);
  }
  const enums = request.dtos.flatMap((entry) => enumCopyOf(project, entry, report) ?? []);
  const entries = request.dtos.filter((entry) => !enums.some(({ name }) => name === entry.name.text));
  const classNames = entries.map(({ name }) => name.text);
  const drafts = draftAll(project, entries, { version: request.version, classNames, misfits, report });
  for (const draft of drafts) declare(draft, drafts, drafts.length === entries.length ? report : () => undefined);
  const generated: Generated = { directory: request.outputDirectory, names, enums };
  const types = new FieldTypes(project, generated, request);
  types.checkValueTypes(report);
  if (!hasFailed()) reportFaults(project, drafts, report);
  if (hasFailed()) return undefined;

  const attempt = <T>(offset: number, step: () => T, typed?: PropertyEntry): T | undefined => {
    try {
      return step();
    } catch (error) {
      if (!(error instanceof UnknownType || error instanceof Misfit)) throw error;
      if (typed && error instanceof Misfit) misfits.set(typed, error.message);
      else report(offset, error.message);
      return undefined;
    }
  };
  const methods = methodsOf(drafts, (draft) => nestedIn(project, draft, drafts), report);
  const known = new Map<Selected, FieldType>();
  const typeOf: TypeOf = (draft, { name }) =>
    known.get(
      lineageOf(draft)
        .flatMap(({ own }) => own)
        .find((field) => field.name === name)!,
    )!;
  const families = drafts
    .filter(({ base }) => !base)
    .map((root): Family => {
      const members = drafts.filter((draft) => lineageOf(draft)[0] === root);
      const computes = members.some(({ own }) => own.some(({ expression }) => expression));
      if (computes && names.includes("Expr"))
        report(root.entry.name.offset, "A computed field needs the name Expr. Rename that entry.");
      const imports = new Imports(project, generated, [...SUPPORT_NAMES, ...(computes ? ["Expr"] : [])]);
      const dtos = members.map((draft) => {
        for (const field of draft.own) {
          const type = attempt(field.offset, () => types.of(draft, field, imports), field.typed);
          known.set(field, type ?? { type: "unknown", nullable: false, ref: undefined });
        }
        const interfaces = (draft.entry.interfaces ?? []).flatMap(
          ({ text, offset }) => attempt(offset, () => imports.written(text)) ?? [],
        );
        return { ...dtoOf(draft, drafts, typeOf, interfaces, imports), ...methods.get(draft) };
      });
      return { dtos, imports };
    });
  for (const draft of drafts) checkLinks(draft, drafts, typeOf, report);
  return { families, enums };
}

/** A foreign key is taken from a nested DTO as from an entity: by the key's own name, and unconverted. */
function checkLinks(draft: Draft, drafts: readonly Draft[], typeOf: TypeOf, report: Report): void {
  for (const field of draft.own) {
    const relation = field.saved === "linked" ? relationOf(field) : undefined;
    if (!relation || !holdsForeignKey(relation)) continue;
    const nested = drafts.find(({ cls }) => cls.name === typeOf(draft, field).ref!.dto)!;
    const shows = (key: string): boolean =>
      [...nested.inherited, ...nested.own].some(
        (one) => one.name === key && one.path === key && !typeOf(nested, one).converter,
      );
    const missing = relation.joinColumns
      .map((column) => column.referencedColumn!.propertyPath)
      .find((key) => !shows(key));
    if (missing)
      report(
        field.offset,
        `"${field.name}" is linked by its ${missing}, which ${nested.cls.name} must have under that name and unconverted. Add it there, or link the key, as in ${flattened(`${field.path}.${missing}`)}.`,
      );
  }
}

/** The classes whose instances the fields of this one hold. */
function nestedIn({ plans }: Project, { entity, cls, inherited, own }: Draft, drafts: readonly Draft[]): Draft[] {
  const refs = entity
    ? plans.of(cls).model.fields.flatMap((field) => (field.kind === "ref" ? [field.ref.target.name] : []))
    : [];
  const named = [...refs, ...[...inherited, ...own].flatMap(({ type }) => wordsOf(type))];
  return drafts.filter((draft) => named.includes(draft.cls.name));
}

function dtoOf(
  draft: Draft,
  drafts: readonly Draft[],
  typeOf: TypeOf,
  interfaces: readonly string[],
  imports: Imports,
): Dto {
  const { entry, entity, base, alias, fragments, listeners } = draft;
  const fieldOf = (field: Selected): DtoField => {
    const { name, path, expression } = field;
    const { type, nullable, ref } = typeOf(draft, field);
    return {
      name,
      path,
      writable: fragments?.written.has(field) ?? false,
      key: fragments?.keys.has(field) ?? false,
      kind: isExtra(field) ? "extra" : ref ? "ref" : "property",
      type,
      nullable,
      ref,
      ...(expression !== undefined && { expression }),
    };
  };
  const model: DtoModel = {
    name: entry.name.text,
    domain: entity?.name,
    ...(base && { extends: base.cls.name }),
    fragments: fragments?.fragments ?? {},
    fields: [
      ...draft.inherited.map((field): DtoField => ({ ...fieldOf(field), inherited: true })),
      ...draft.own.map(fieldOf),
    ],
    interfaces: [...new Set(interfaces)],
    imports: imports.list.filter(({ as }) => as !== entry.name.text),
  };
  return {
    model,
    own: draft.own.map((field) => ({
      ...fieldOf(field),
      converter: typeOf(draft, field).converter,
      owned: field.saved === "owned",
    })),
    alias,
    beanMethods: entry.beanMethods ?? false,
    listeners: listeners === base?.listeners ? undefined : listeners,
    subtypes: subtypesOf(draft, drafts).map(({ cls }) => cls.name),
  };
}
