import { suggest } from "../../errors/suggest";
import { flattenedNames, isGetter, readingsOf } from "../../resolve/classes/properties";
import {
  membersOf,
  type Column,
  type Embedded,
  type Entity,
  type Member,
  type Relation,
} from "../../resolve/model/entity-model";
import { relationIdNamed } from "../../resolve/model/relation-ids";
import { isName, wordsOf, type DtoEntry, type PropertyEntry, type Report, type Request } from "./entries";

/** One field of a DTO. With neither `path` nor `expression` it is an extra one. */
export interface Selected extends PropertyEntry {
  /** The members along the path. A getter adds none. */
  readonly members: readonly Member[];
  readonly expression?: string;
  /** The `name type` that it comes from, where that could also mean an extra field. */
  readonly typed?: PropertyEntry;
  /** A foreign key that is written only if `linked` names it. */
  readonly waitsToBeLinked?: boolean;
  /** How the entry asks for a relation to be written. */
  readonly saved?: "linked" | "owned";
}

export interface Selecting {
  readonly version: Request["version"];
  readonly classNames: readonly string[];
  /** What is wrong with the type of each `name type` that is known not to fit. */
  readonly misfits: ReadonlyMap<PropertyEntry, string>;
  /** The fields of the classes that the entry extends, and the names that those leave out. */
  readonly inherited: readonly Selected[];
  readonly hidden: readonly string[];
  readonly report: Report;
}

export function isExtra({ path, expression }: Selected): boolean {
  return path === undefined && expression === undefined;
}

/** The relation that a ref follows. */
export function relationOf({ members }: Selected): Relation | undefined {
  const last = members.at(-1);
  return last?.kind === "relation" ? last.relation : undefined;
}

/** What `*` stands for, with the path of each field that is not named after its property. */
function plainFields(entity: Entity): Pick<PropertyEntry, "name" | "path">[] {
  const isPlain = (column: Column): boolean => column.isSelect && !column.isVirtual;
  // With single-table inheritance, an entity lists the columns of its subclasses too.
  const isOfSubclass = ({ target }: Column): boolean =>
    typeof target === "function" && Object.prototype.isPrototypeOf.call(entity.target, target);
  return [...membersOf(entity)].flatMap(([name, member]): Pick<PropertyEntry, "name" | "path">[] => {
    if (member.kind === "relation" || !isName(name)) return [];
    if (member.kind === "column")
      return isPlain(member.column) && !isOfSubclass(member.column) ? [{ name, path: undefined }] : [];
    const columns = member.embedded.columnsFromTree.filter(isPlain);
    // `id` and `write` need each part of a key in a field of its own.
    return columns.some(({ isPrimary }) => isPrimary)
      ? columns.map(({ propertyPath: path }) => ({ name: flattened(path), path }))
      : [{ name, path: undefined }];
  });
}

export function flattened(path: string): string {
  return path.replace(/\.(.)/g, (_, first: string) => first.toUpperCase());
}

/** The entry's own fields, in their order. */
export function selectProperties(dto: DtoEntry, entity: Entity | undefined, selecting: Selecting): Selected[] {
  const { inherited, report } = selecting;
  const entries = listedFields(dto, entity, selecting);
  return entries.flatMap((entry, i) => {
    const { name, offset } = entry;
    const field =
      entries.findIndex((other) => other.name === name) < i
        ? `${dto.name.text} has the field "${name}" twice.`
        : inherited.some((other) => other.name === name)
          ? `${dto.name.text} inherits "${name}" from ${dto.base!.text}. Remove it here.`
          : fieldOf(entry, dto, entity, selecting);
    if (typeof field !== "string") return [field];
    report(offset, field);
    return [];
  });
}

/** `properties` with `*` spelt out, and then the computed fields that it does not name. */
function listedFields(
  dto: DtoEntry,
  entity: Entity | undefined,
  { inherited, hidden, report }: Selecting,
): PropertyEntry[] {
  const { properties, computed = [] } = dto;
  const own = entity ? membersOf(entity) : new Map<string, Member>();
  const listed = properties.filter(({ kind }) => kind === "field");
  const excluded = properties.filter(({ kind }) => kind === "exclude");
  for (const { name, offset } of excluded) {
    if (inherited.some((field) => field.name === name))
      report(offset, `"${name}" comes from ${dto.base!.text}, so it cannot be left out here. Leave it out there.`);
    else if (!own.has(name) && !listed.some((field) => field.name === name))
      report(
        offset,
        `${entity?.name ?? dto.name.text} has no property "${name}" to leave out.${suggest(name, own.keys())}`,
      );
  }
  const unlisted = computed
    .map(({ name }): PropertyEntry => ({ kind: "field", name: name.text, offset: name.offset }))
    .filter(({ name }) => !listed.some((field) => field.name === name));
  const mentioned = new Set([...inherited, ...listed, ...unlisted].flatMap(({ name, path }) => [name, path ?? name]));
  const leftOut = new Set([...hidden, ...excluded.map(({ name }) => name)]);
  const everything = (offset: number): PropertyEntry[] =>
    (entity ? plainFields(entity) : [])
      .filter(
        ({ name, path = name }) =>
          !mentioned.has(name) && !mentioned.has(path) && !leftOut.has(name) && !leftOut.has(path.split(".")[0]!),
      )
      .map((field) => ({ ...field, kind: "field", offset }));
  const all = properties.find(({ kind }) => kind === "all");
  if (all && !entity) report(all.offset, `* needs a domain in ${dto.name.text}.`);
  if (!all && listed.length === 0) return [...everything(dto.name.offset), ...unlisted];
  const named = properties.flatMap((entry) =>
    entry === all ? everything(entry.offset) : entry.kind === "field" ? [entry] : [],
  );
  return [...named, ...unlisted];
}

/** The field, or what is wrong with it. */
function fieldOf(
  entry: PropertyEntry,
  dto: DtoEntry,
  entity: Entity | undefined,
  selecting: Selecting,
): Selected | string {
  const { name, path, type, converter } = entry;
  const expression = dto.computed?.find((one) => one.name.text === name)?.expression;
  if (!entity) {
    if (expression || converter) return `${dto.name.text} has no domain, so nothing can fill "${name}". Add one.`;
    return type !== undefined && path === undefined
      ? { ...entry, members: [] }
      : `${dto.name.text} has no domain, so "${name}" needs a type and no path, as in "${name} string".`;
  }
  if (expression)
    return path === undefined
      ? {
          ...entry,
          members: [],
          expression: expression.text,
          offset: type === undefined ? expression.offset : entry.offset,
        }
      : `"${name}" has both a path and an expression. Remove one.`;

  const own = membersOf(entity);
  const isLeftOut = dto.properties.some((other) => other.kind === "exclude" && other.name === name);
  if (isLeftOut && path === undefined && type === undefined) return `"${name}" is both listed and left out.`;
  // A type that names a DTO picks the class for a relation.
  const namesDto = wordsOf(type).some((word) => selecting.classNames.includes(word));
  const isRef = namesDto && own.get(name)?.kind === "relation";
  if (type === undefined || path !== undefined || converter || isRef) return mapped(entry, entity, namesDto);
  if (own.has(type) && own.has(name)) return `A comma is missing between "${name}" and "${type}".`;
  return isLeftOut || pathsOf(name, entity).length === 0
    ? { ...entry, members: [] }
    : typedField(entry, entity, namesDto, selecting);
}

/** `name type`, where the entity has that name. */
function typedField(
  entry: PropertyEntry,
  entity: Entity,
  namesDto: boolean,
  { version, misfits, report }: Selecting,
): Selected | string {
  const { name, offset } = entry;
  const field = misfits.get(entry) ?? mapped(entry, entity, namesDto);
  const orElse = `For a field that the query does not fill, add -${name}.`;
  if (version === 2) return typeof field === "string" ? `${field} ${orElse}` : { ...field, typed: entry };

  // Release 0.1 made an extra field of every such name. A file from then still opens, shows no secret, and unlinks no row.
  const stay = (reason: string): Selected => {
    report(offset, `Nothing fills "${name}". ${reason} ${orElse}`, "warning");
    return { ...entry, members: [] };
  };
  if (typeof field === "string") return stay(field);
  const columns = field.members.flatMap((member) => (member.kind === "column" ? [member.column] : []));
  if (columns.some(({ isSelect }) => !isSelect))
    return stay("Its column has select: false. To read it, remove the type.");
  if (relationOf(field)) return stay(`To read the relation, write ${name}(${field.path}) ${entry.type}.`);
  const isLink =
    field.members.some(({ kind }) => kind === "relation") || columns.some(({ relationMetadata }) => relationMetadata);
  return { ...field, typed: entry, waitsToBeLinked: isLink };
}

function mapped(entry: PropertyEntry, entity: Entity, namesDto: boolean): Selected | string {
  const { name, type } = entry;
  const [path, other] = entry.path === undefined ? pathsOf(name, entity) : [entry.path];
  if (other) return `"${name}" could mean ${pathsOf(name, entity).join(" or ")}. Write ${name}(${path}).`;
  if (!path) return `${entity.name} has no property "${name}".${suggest(name, flattenedNames(entity, undefined, 1))}`;
  const members = membersAlong(entity, path);
  if (typeof members === "string") return members;
  const field = { ...entry, path, members };
  const relation = relationOf(field);
  if (namesDto && !relation && !entry.converter)
    return `${entity.name}.${path} is no relation, so it cannot give ${type}. Remove the type.`;
  if (!relation || type === undefined) return field;
  if (namesDto)
    return entry.converter
      ? `"${name}" is a nested DTO, which takes no converter. Remove "using ${entry.converter}".`
      : field;
  // Any other type on a relation asks for its keys.
  const key = keyPathOf(relation);
  return key
    ? mapped({ ...entry, path: `${path}.${key}` }, entity, false)
    : `${relation.inverseEntityMetadata.name} has a composite key, so "${name}" needs a DTO as its type.`;
}

function keyPathOf({ inverseEntityMetadata: { primaryColumns } }: Relation): string | undefined {
  return primaryColumns.length === 1 ? primaryColumns[0]!.propertyPath : undefined;
}

/** The paths that a name can stand for. A `@RelationId` stands for its relation's key. */
function pathsOf(name: string, entity: Entity): string[] {
  const property = membersOf(entity).has(name) ? undefined : relationIdNamed(entity, name);
  if (!property) return readingsOf(name, entity, undefined);
  const { relation, queryBuilderFactory } = property;
  const key = keyPathOf(relation);
  const path = `${relation.propertyPath}.${key}`;
  const isExact =
    key && !queryBuilderFactory && relation.joinColumns.every(({ referencedColumn }) => referencedColumn?.isPrimary);
  return isExact || flattened(path) === name ? [path] : [];
}

/** The members that a path goes through, or what is wrong with it. */
export function membersAlong(root: Entity, path: string): Member[] | string {
  const members: Member[] = [];
  let [entity, within]: [Entity, Embedded | undefined] = [root, undefined];
  const steps = path.split(".");
  for (const [i, step] of steps.entries()) {
    const last = members.at(-1);
    if (last?.kind === "column") return `${steps[i - 1]} is a column, so "${step}" cannot follow it.`;
    const member: Member | undefined = membersOf(entity, within).get(step);
    if (!member && i === steps.length - 1 && isGetter(entity, within, step)) return [];
    if (!member) return `${entity.name} has no property "${step}".${suggest(step, membersOf(entity, within).keys())}`;
    members.push(member);
    if (member.kind === "relation") [entity, within] = [member.relation.inverseEntityMetadata, undefined];
    if (member.kind === "embedded") within = member.embedded;
  }
  return members;
}
