import { TOValueError, type TOIssue } from "../errors/errors";
import { Mismatch } from "../errors/mismatch";
import type { Planning } from "../plan/sql/sql-writer";
import type { WriteOutline } from "../plan/write/write-outline";
import type { Assignment } from "../resolve/classes/assignments";
import { isForeignKeyOnly, type Column, type Relation } from "../resolve/model/entity-model";
import type { Values } from "../support/objects";
import { assignsBlank } from "../values/blanks";
import { assignedValue } from "../values/entity-values";
import { entityAt, holderOf } from "./entity-graph";
import { requireEntity } from "./from-entity";

interface Change {
  readonly holder: object;
  readonly column: Column;
  readonly value: unknown;
}

/** Works every assignment out before it makes any, so that a fault leaves the entity as it was. */
export function applyToEntity(
  planning: Planning,
  outline: WriteOutline,
  to: object,
  entity: object,
  params: Values | undefined,
): void {
  const { root, assignments, read } = outline.model;
  const summary = `${read.source.name} cannot be applied:`;
  requireEntity(entity, root.entity, planning.dataSource.entityMetadatas, summary);
  const { values, skipped } = outline.gather(to, params, "assign");
  const changeFor = (assignment: Assignment): Change[] => {
    const { source, column, value: expr } = assignment;
    const value = assignedValue(expr, column, values, planning);
    if (value === undefined) throw new Mismatch("only a database can compute its value. Write the TO with updateTO");
    const holder = entityAt(source, root, entity);
    const isBlank = assignsBlank(assignment, values);
    if (!holder && !isBlank) throw new Mismatch(`the entity has no ${source.entity.name} to change`);
    // As in the database, a default that was read from null leaves the null.
    if (!holder || (isBlank && value !== null && column.getEntityValue(holder) === null)) return [];
    return [{ holder, column, value }];
  };

  const issues: TOIssue[] = [];
  const changes = assignments.flatMap((assignment, i) => {
    try {
      return skipped.includes(i) ? [] : changeFor(assignment);
    } catch (error) {
      if (error instanceof TOValueError) issues.push(...error.issues);
      else if (error instanceof Mismatch) issues.push({ path: assignment.written, message: error.message });
      else throw error;
      return [];
    }
  });
  if (issues.length > 0) throw new TOValueError(summary, issues);

  for (const { holder, column, value } of changes) {
    if (column.relationMetadata) repoint(holder, column.relationMetadata, changes);
    if (!isForeignKeyOnly(column) && column.propertyName !== column.relationMetadata?.propertyName)
      column.setEntityValue(holder, value);
  }
}

/** A changed foreign key gives the relation a new entity that holds only its key. The old entity is left alone. */
function repoint(entity: object, relation: Relation, changes: readonly Change[]): void {
  const current = holderOf(entity, relation)?.[
    relation.isLazy ? `__${relation.propertyName}__` : relation.propertyName
  ] as object | null | undefined;
  const currentKey = (column: Column): unknown =>
    current ? column.referencedColumn!.getEntityValue(current) : column.getEntityValue(entity);
  const key = relation.joinColumns.map((column) => {
    const change = changes.find((other) => other.holder === entity && other.column === column);
    return change ? change.value : currentKey(column);
  });
  if (current && relation.joinColumns.every((column, i) => currentKey(column) === key[i])) return;
  const related = key.includes(null)
    ? null
    : (relation.inverseEntityMetadata.create(undefined, { fromDeserializer: true }) as object);
  if (related) relation.joinColumns.forEach((column, i) => column.referencedColumn!.setEntityValue(related, key[i]));
  // TypeORM's own setter would merge the new key into the old entity.
  const holder = holderOf(entity, relation);
  if (holder) (holder as Record<string, unknown>)[relation.propertyName] = related;
  else relation.setEntityValue(entity, related);
}
