import { suggest } from "../../errors/suggest";
import { flattenedNames, isGetter, readingsOf } from "../../resolve/classes/properties";
import { membersOf, type Column, type Embedded, type Entity, type Member } from "../../resolve/model/entity-model";
import { isName, type DtoEntry, type PropertyEntry } from "./config";

export type Report = (offset: number, message: string) => void;

/** One field of a DTO. With no `path` it is an extra one. */
export interface Selected extends PropertyEntry {
  /** The members along the path. A getter adds none. */
  readonly members: readonly Member[];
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

/** The fields that an entry's `properties` stand for, in their order. */
export function selectProperties(
  { name: dto, properties }: DtoEntry,
  entity: Entity | undefined,
  dtoNames: readonly string[],
  report: Report,
): Selected[] {
  const own = entity ? membersOf(entity) : new Map<string, Member>();
  const listed = properties.filter(({ kind }) => kind === "field");
  const excluded = properties.filter(({ kind }) => kind === "exclude");
  for (const { name, offset } of excluded) {
    if (!own.has(name))
      report(offset, `${entity?.name ?? dto.text} has no property "${name}" to leave out.${suggest(name, own.keys())}`);
  }
  const mentioned = new Set([...listed, ...excluded].flatMap(({ name, path }) => [name, path ?? name]));
  const leftOut = new Set(excluded.map(({ name }) => name));
  const everything = (offset: number): PropertyEntry[] =>
    (entity ? plainFields(entity) : [])
      .filter(
        ({ name, path = name }) => !mentioned.has(name) && !mentioned.has(path) && !leftOut.has(path.split(".")[0]!),
      )
      .map((field) => ({ ...field, kind: "field", type: undefined, readOnly: false, offset }));
  const all = properties.find(({ kind }) => kind === "all");
  if (all && !entity) report(all.offset, `* needs a domain in ${dto.text}.`);
  const entries =
    !all && listed.length === 0
      ? everything(dto.offset)
      : properties.flatMap((entry) =>
          entry === all ? everything(entry.offset) : entry.kind === "field" ? [entry] : [],
        );

  return entries.flatMap((entry, i): Selected[] => {
    const { name, type, offset } = entry;
    const refuse = (message: string): [] => {
      report(offset, message);
      return [];
    };
    if (entries.findIndex((other) => other.name === name) < i)
      return refuse(`${dto.text} has the field "${name}" twice.`);
    if (excluded.some((other) => other.name === name && entry.path === undefined && type === undefined))
      return refuse(`"${name}" is both listed and left out.`);
    // A type that names a DTO picks the class for a relation. Any other makes an extra field.
    const namesDto = type?.match(/[\p{ID_Continue}$]+/gu)?.some((word) => dtoNames.includes(word));
    if (type !== undefined && entry.path === undefined && !(namesDto && own.get(name)?.kind === "relation")) {
      return own.has(type) && own.has(name)
        ? refuse(`A comma is missing between "${name}" and "${type}".`)
        : [{ ...entry, members: [] }];
    }
    if (!entity)
      return refuse(`${dto.text} has no domain, so "${name}" needs a type and no path, as in "${name} string".`);
    const readings = entry.path === undefined ? readingsOf(name, entity, undefined) : [entry.path];
    if (readings.length > 1)
      return refuse(`"${name}" could mean ${readings.join(" or ")}. Write ${name}(${readings[0]}).`);
    if (!readings[0])
      return refuse(
        `${entity.name} has no property "${name}".${suggest(name, [...own.keys()].concat(flattenedNames(entity, undefined, 1)))}`,
      );
    const members = membersAlong(entity, readings[0]);
    if (typeof members === "string") return refuse(members);
    if (type !== undefined && members.at(-1)?.kind !== "relation")
      return refuse(`"${name}" has a path, so its type comes from the entity. Remove "${type}".`);
    return [{ ...entry, path: readings[0], members }];
  });
}

/** The members that a path goes through, or what is wrong with it. */
function membersAlong(root: Entity, path: string): Member[] | string {
  const members: Member[] = [];
  let [entity, within]: [Entity, Embedded | undefined] = [root, undefined];
  const steps = path.split(".");
  for (const [i, step] of steps.entries()) {
    const last = members.at(-1);
    if (last?.kind === "column") return `${steps[i - 1]} is a column, so "${step}" cannot follow it.`;
    if (last?.kind === "relation" && (last.relation.isOneToMany || last.relation.isManyToMany))
      return `${steps[i - 1]} is a collection, so "${step}" cannot follow it.`;
    const member: Member | undefined = membersOf(entity, within).get(step);
    if (!member && i === steps.length - 1 && isGetter(entity, within, step)) return [];
    if (!member) return `${entity.name} has no property "${step}".${suggest(step, membersOf(entity, within).keys())}`;
    members.push(member);
    if (member.kind === "relation") [entity, within] = [member.relation.inverseEntityMetadata, undefined];
    if (member.kind === "embedded") within = member.embedded;
  }
  return members;
}
