import { isOrdinary, writableColumns } from "../../resolve/classes/assignments";
import {
  convertingColumn,
  holdsForeignKey,
  type Column,
  type Entity,
  type Relation,
} from "../../resolve/model/entity-model";
import { isSharedColumn } from "../../resolve/model/foreign-keys";
import type { Report } from "./entries";
import { flattened, relationOf, type Selected } from "./selection";
import type { DtoModel } from "./template-types";

export interface Fragments {
  readonly fragments: DtoModel["fragments"];
  readonly keys: ReadonlySet<Selected>;
  readonly written: ReadonlySet<Selected>;
}

/** The entity's own column that a field reads: `employer.id` is the foreign key. */
export function ownColumn({ members }: Selected): Column | undefined {
  const last = members.at(-1);
  const relations = members.flatMap((member) => (member.kind === "relation" ? [member.relation] : []));
  if (last?.kind !== "column" || relations.length > 1) return undefined;
  const [relation] = relations;
  if (!relation) return last.column;
  return holdsForeignKey(relation)
    ? relation.joinColumns.find(({ referencedColumn }) => referencedColumn === last.column)
    : undefined;
}

/** The columns that writing the field would set. Another row is never written: a flattened name is for showing. */
function columnsToWrite(field: Selected): Column[] {
  const last = field.members.at(-1);
  if (field.readOnly || (field.waitsToBeLinked && !field.saved)) return [];
  const relation = field.saved && relationOf(field);
  if (relation)
    return holdsForeignKey(relation) ? relation.joinColumns.filter((key) => !isSharedColumn(relation, key)) : [];
  if (last?.kind === "embedded")
    return field.members.every(({ kind }) => kind === "embedded") ? writableColumns(last.embedded) : [];
  const column = ownColumn(field);
  return column && isOrdinary(column) ? [column] : [];
}

/** The entity's own relation that a field shows, as nested DTOs or as their keys. */
export function ownRelation(field: Selected): Relation | undefined {
  const [relation, further] = field.members.flatMap((member) => (member.kind === "relation" ? [member.relation] : []));
  if (further) return undefined;
  if (!relation) return ownColumn(field)?.relationMetadata;
  return holdsForeignKey(relation) && !relationOf(field) && !ownColumn(field) ? undefined : relation;
}

export function aliasFor(entity: Entity): string {
  return /[a-z]/i.exec(entity.name)?.[0].toLowerCase() ?? "e";
}

export function fragmentsFor(entity: Entity, alias: string, fields: readonly Selected[], report: Report): Fragments {
  const read = `from ${entity.name} ${alias}`;
  const keyFields = entity.primaryColumns.map((column) => fields.find((field) => ownColumn(field) === column));
  const comparisons = entity.primaryColumns.map((column, i) => {
    // The key's own property needs no join, as a path through a relation to soft-deleted rows would.
    const path = column.isVirtual
      ? `${column.relationMetadata!.propertyPath}.${convertingColumn(column).propertyPath}`
      : column.propertyPath;
    let name = keyFields[i]?.name ?? flattened(path);
    while (!keyFields[i] && fields.some((field) => field.name === name)) name += "Key";
    return `${alias}.${path} = :${name}`;
  });

  // A class that does not hold its key could not say which row to write.
  const canWrite = entity.tableType !== "view" && keyFields.every(Boolean);
  const writers = new Map<Column | Relation, Selected>();
  const isWritten = (field: Selected): boolean => {
    const columns = columnsToWrite(field);
    const relation = field.saved && !ownColumn(field) ? [ownRelation(field)!] : [];
    const targets = [...columns, ...relation];
    const rival = targets.map((target) => writers.get(target)).find(Boolean);
    const refuse = (reason: string): false => {
      if (field.saved) report(field.offset, `"${field.name}" cannot be ${field.saved}: ${reason}`);
      return false;
    };
    if (entity.tableType === "view") return refuse(`${entity.name} is a view. Write through the entity behind it.`);
    if (!canWrite)
      return refuse(
        `the class is read-only without its key. Add ${entity.primaryColumns.map(({ propertyPath }) => propertyPath).join(" and ")} to properties.`,
      );
    if (rival) return refuse(`"${rival.name}" writes the same relation. Make that one read-only, as ~${rival.name}.`);
    if (targets.length === 0) return refuse("its column is a key, or cannot be updated. Remove it from that list.");
    for (const target of targets) writers.set(target, field);
    return true;
  };
  const written = new Set(fields.filter(isWritten));
  const assignments = [...written].map((field) => {
    const path = field.saved && !ownColumn(field) ? ownRelation(field)!.propertyPath : field.path;
    return `${alias}.${path} = :${field.name}`;
  });
  const fragments = {
    ...(comparisons.length > 0 && { id: comparisons.join(" and ") }),
    read,
    ...(assignments.length > 0 && { write: `update ${entity.name} ${alias} set ${assignments.join(", ")}` }),
  };
  return { fragments, written, keys: new Set(keyFields.flatMap((field) => field ?? [])) };
}
