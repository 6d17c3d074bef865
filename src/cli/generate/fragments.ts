import { isOrdinary, writableColumns } from "../../resolve/classes/assignments";
import { convertingColumn, holdsForeignKey, type Column, type Entity } from "../../resolve/model/entity-model";
import { flattened, type Selected } from "./selection";
import type { DtoModel } from "./template-types";

export interface Fragments {
  readonly alias: string;
  readonly fragments: DtoModel["fragments"];
  readonly keys: ReadonlySet<Selected>;
  readonly written: ReadonlySet<Selected>;
}

/** The entity's own column that a field reads: `employer.id` is the foreign key. */
function ownColumn({ members }: Selected): Column | undefined {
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
  if (field.readOnly) return [];
  if (last?.kind === "embedded")
    return field.members.every(({ kind }) => kind === "embedded") ? writableColumns(last.embedded) : [];
  const column = ownColumn(field);
  return column && isOrdinary(column) ? [column] : [];
}

export function fragmentsFor(entity: Entity, fields: readonly Selected[]): Fragments {
  const alias = /[a-z]/i.exec(entity.name)?.[0].toLowerCase() ?? "e";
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

  const taken = new Set<Column>();
  const isWritten = (field: Selected): boolean => {
    const columns = columnsToWrite(field);
    return (
      columns.length > 0 && !columns.some((column) => taken.has(column)) && columns.every((column) => taken.add(column))
    );
  };
  // A class that does not hold its key could not say which row to write.
  const canWrite = entity.tableType !== "view" && keyFields.every(Boolean);
  const written = new Set(canWrite ? fields.filter(isWritten) : []);
  const assignments = [...written].map(({ path, name }) => `${alias}.${path} = :${name}`);
  const fragments = {
    ...(comparisons.length > 0 && { id: comparisons.join(" and ") }),
    read,
    ...(assignments.length > 0 && { write: `update ${entity.name} ${alias} set ${assignments.join(", ")}` }),
  };
  return { alias, fragments, written, keys: new Set(keyFields.flatMap((field) => field ?? [])) };
}
