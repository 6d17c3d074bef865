import type { TOClass } from "../../declaration/types";
import { suggest } from "../../errors/suggest";
import type { Entity } from "../../resolve/model/entity-model";
import { hearsLoad, listenersOf } from "../../resolve/model/listeners";
import type { Project } from "../project/project";
import { isFieldName, type DtoEntry, type Report } from "./entries";
import { enumsOf } from "./enums";
import { aliasFor, fragmentsFor, ownColumn, ownRelation, type Fragments } from "./fragments";
import { packageAdvice } from "./java";
import { isExtra, membersAlong, relationOf, selectProperties, type Selected, type Selecting } from "./selection";

/** A DTO on its way to a model. Its class is real, so that the library itself tells the types of its fields. */
export interface Draft {
  readonly entry: DtoEntry;
  readonly entity: Entity | undefined;
  readonly base: Draft | undefined;
  /** That of the topmost class, whose fragments and paths the others inherit. */
  readonly alias: string;
  readonly inherited: readonly Selected[];
  readonly own: readonly Selected[];
  readonly fragments: Fragments | undefined;
  readonly listeners: boolean | undefined;
  readonly cls: TOClass;
}

type Drafting = Omit<Selecting, "inherited" | "hidden">;

/** From the topmost class down to this one. */
export function lineageOf(draft: Draft | undefined): Draft[] {
  return draft ? [...lineageOf(draft.base), draft] : [];
}

/** The classes that extend this one, and read a single-table child of its entity. */
export function subtypesOf(draft: Draft, drafts: readonly Draft[]): Draft[] {
  return drafts.filter(({ base, entity }) => base === draft && draft.entity?.childEntityMetadatas.includes(entity!));
}

/** Each class comes after the one that it extends. One that cannot be drafted is reported, and left out. */
export function draftAll(project: Project, entries: readonly DtoEntry[], drafting: Drafting): Draft[] {
  const drafts = new Map<DtoEntry, Draft | undefined>();
  const visit = (entry: DtoEntry, below: readonly DtoEntry[]): Draft | undefined => {
    if (drafts.has(entry)) return drafts.get(entry);
    const wanted = entry.base;
    const parent = wanted && entries.find(({ name }) => name.text === wanted.text);
    const isCircular = !!parent && [...below, entry].includes(parent);
    if (wanted && !parent) {
      const others = drafting.classNames.filter((name) => name !== entry.name.text);
      drafting.report(
        wanted.offset,
        `extends takes a class of this file, and "${wanted.text}" is none.${suggest(wanted.text, others)}`,
      );
    }
    if (isCircular) drafting.report(wanted.offset, `${entry.name.text} would extend itself. Remove this extends.`);
    const base = parent && !isCircular ? visit(parent, [...below, entry]) : undefined;
    const draft = wanted && !base ? undefined : draftOf(project, entry, base, entries, drafting);
    drafts.set(entry, draft);
    return draft;
  };
  for (const entry of entries) visit(entry, []);
  return [...drafts.values()].flatMap((draft) => draft ?? []);
}

function draftOf(
  project: Project,
  entry: DtoEntry,
  base: Draft | undefined,
  entries: readonly DtoEntry[],
  drafting: Drafting,
): Draft | undefined {
  const { domain, name } = entry;
  let failed = false;
  const report: Report = (offset, message, severity) => {
    failed ||= severity !== "warning";
    drafting.report(offset, message, severity);
  };
  const named = project.entities.filter(({ isJunction }) => !isJunction);
  const entity = domain ? named.find((candidate) => candidate.name === domain.text) : base?.entity;
  if (domain && !entity) {
    const known = [...named.map((one) => one.name), ...enumsOf(project).map((one) => one.name.text)];
    report(
      domain.offset,
      packageAdvice(domain.text) ?? `Unknown entity "${domain.text}".${suggest(domain.text, known)}`,
    );
    return undefined;
  }
  const inherited = base ? inheritedFields(entry, entity, base, report) : [];
  if (failed) return undefined;

  const hidden = lineageOf(base).flatMap((one) =>
    one.entry.properties.flatMap((field) => (field.kind === "exclude" ? [field.name] : [])),
  );
  const own = withSaved(
    entry,
    selectProperties(entry, entity, { ...drafting, inherited, hidden, report }),
    failed ? () => undefined : report,
  );
  if (!failed && !base && !own.some((field) => !entity || !isExtra(field)))
    report(
      name.offset,
      entity
        ? `${name.text} reads no property of ${entity.name}.`
        : `${name.text} needs a domain, or properties with types.`,
    );

  const alias = base?.alias ?? (entity ? aliasFor(entity) : "");
  const hasSubtypes = entries.some(
    (other) =>
      other.base?.text === name.text && entity?.childEntityMetadatas.some((child) => child.name === other.domain?.text),
  );
  if (hasSubtypes) own.push(...typeField(entry, entity!, alias, [...inherited, ...own], hidden));
  const fragments = entity && fragmentsFor(entity, alias, [...inherited, ...own], failed ? () => undefined : report);
  const isHeard = entity && (fragments!.fragments.write ? listenersOf(entity).length > 0 : hearsLoad(entity));
  const cls = Object.defineProperty(base ? class extends base.cls {} : class {}, "name", { value: name.text });
  const chosen = entry.listeners ?? base?.listeners;
  // Where nothing listens, false says nothing.
  const listeners = isHeard ? (chosen ?? true) : chosen || (base?.listeners && false);
  return { entry, entity, base, alias, inherited, own, fragments, listeners, cls };
}

/** The base's fields, with the members that this entity has for them. */
function inheritedFields(
  { name, base: at }: DtoEntry,
  entity: Entity | undefined,
  base: Draft,
  report: Report,
): Selected[] {
  const refuse = (reason: string): [] => {
    report(at!.offset, `${name.text} cannot extend ${at!.text}: ${reason}`);
    return [];
  };
  const fields = [...base.inherited, ...base.own];
  if (entity === base.entity) return fields;
  if (!base.entity)
    return refuse(`that has no domain, so nothing would fill its fields. Give it one, or share an interface.`);
  const inherits =
    base.entity.childEntityMetadatas.includes(entity!) ||
    Object.prototype.isPrototypeOf.call(base.entity.target, entity!.target);
  if (!inherits)
    return refuse(`${entity!.name} does not extend ${base.entity.name}. Remove extends, and list the properties.`);
  return fields.flatMap((field) => {
    const members = field.path === undefined ? [] : membersAlong(entity!, field.path);
    return typeof members === "string"
      ? refuse(`${members} Move "${field.name}" out of ${at!.text}.`)
      : [{ ...field, members }];
  });
}

/** Marks the fields that `linked` and `owned` name. */
function withSaved(entry: DtoEntry, fields: readonly Selected[], report: Report): Selected[] {
  const marked = [...fields];
  for (const saved of ["linked", "owned"] as const) {
    for (const { text: name, offset } of entry[saved] ?? []) {
      const at = marked.findIndex((field) => field.name === name);
      const field = marked[at];
      if (!field) {
        const likely = suggest(
          name,
          fields.filter(ownRelation).map((one) => one.name),
        );
        report(
          offset,
          `${entry.name.text} has no field "${name}" of its own.${likely.startsWith(" Did") ? likely : " Add it to properties."}`,
        );
      } else if (!ownRelation(field))
        report(
          offset,
          `"${name}" shows no relation of the entity itself, so it cannot be ${saved}. Remove it from this list.`,
        );
      else if (saved === "owned" && !relationOf(field))
        report(offset, `"${name}" holds keys, and only nested DTOs can be owned. List it under linked.`);
      else if (field.readOnly) report(offset, `"${name}" is read-only, so it cannot be ${saved}. Remove its ~.`);
      else if (field.saved && field.saved !== saved) report(offset, `"${name}" is both linked and owned. Keep one.`);
      else marked[at] = { ...field, saved, offset };
    }
  }
  return marked;
}

/** A body says its subtype by the field that reads the discriminator, so a base needs one. */
function typeField(
  entry: DtoEntry,
  entity: Entity,
  alias: string,
  fields: readonly Selected[],
  hidden: readonly string[],
): Selected[] {
  const { propertyName } = entity.discriminatorColumn!;
  const expression = `type(${alias})`;
  const isShown = fields.some(
    (field) => ownColumn(field)?.isDiscriminator || field.expression?.replace(/\s/g, "") === expression,
  );
  const isLeftOut =
    hidden.includes(propertyName) ||
    entry.properties.some(({ kind, name }) => kind === "exclude" && name === propertyName);
  if (isShown || isLeftOut) return [];
  let name = isFieldName(propertyName) ? propertyName : "type";
  while (fields.some((field) => field.name === name)) name += "Name";
  return [{ kind: "field", name, offset: entry.name.offset, members: [], expression }];
}
