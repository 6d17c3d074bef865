import { TOValueError, type TOIssue } from "../errors/errors";
import { Mismatch } from "../errors/mismatch";
import type { ClassWrites } from "../plan/class-writes";
import type { Assignment } from "../resolve/classes/assignments";
import { takenRelations } from "../resolve/classes/write-model";
import { isForeignKeyOnly, type Column, type Relation } from "../resolve/model/entity-model";
import { about, joinPath } from "../runtime/write/failures";
import type { Values } from "../support/objects";
import { assignsBlank } from "../values/blanks";
import { assignedValue } from "../values/entity-values";
import { planRelation } from "./apply-relations";
import { entityAt, holderOf } from "./entity-graph";
import { requireEntity } from "./from-entity";

interface Change {
  readonly holder: object;
  readonly column: Column;
  readonly value: unknown;
}

/** Works every assignment out before it makes any, so that a fault leaves the entity as it was. */
export function applyToEntity(writes: ClassWrites, to: object, entity: object, params: Values | undefined): void {
  const summary = `${writes.name} cannot be applied:`;
  requireEntity(entity, writes.entity, writes.planning.dataSource.entityMetadatas, summary);
  const application = new Application(params);
  application.plan(writes, to, entity, "");
  if (application.issues.length > 0) throw new TOValueError(summary, application.issues);
  for (const step of application.steps) step();
}

/** The steps that apply a TO, and those that it owns. */
export class Application {
  readonly issues: TOIssue[] = [];
  readonly steps: (() => void)[] = [];
  readonly met = new Set<object>();

  constructor(readonly params: Values | undefined) {}

  plan(writes: ClassWrites, to: object, entity: object, path: string, params = this.params): void {
    const gathered = this.attempt(path, "", () => writes.outline.gather(to, params, "assign"));
    if (!gathered) return;
    const { model } = writes.outline;
    const changes = model.assignments.flatMap((assignment, i) =>
      gathered.skipped.includes(i)
        ? []
        : (this.attempt(path, assignment.written, () => changesFor(writes, assignment, gathered.values, entity)) ?? []),
    );
    this.steps.push(() => makeChanges(changes));
    for (const assignment of takenRelations(model, gathered.skipped)) {
      const { name } = assignment.field;
      const here = joinPath(path, name);
      this.attempt(here, "", () =>
        planRelation(this, writes.relation(assignment), gathered.values[name], entity, here),
      );
    }
  }

  attempt<T>(path: string, field: string, step: () => T): T | undefined {
    try {
      return about(path, step);
    } catch (error) {
      if (error instanceof TOValueError) this.issues.push(...error.issues);
      else if (error instanceof Mismatch) this.issues.push({ path: joinPath(path, field), message: error.message });
      else throw error;
      return undefined;
    }
  }
}

function changesFor(
  { planning, outline }: ClassWrites,
  assignment: Assignment,
  values: Values,
  entity: object,
): Change[] {
  const { root } = outline.model;
  const { source, column, value: expr } = assignment;
  const value = assignedValue(expr, column, values, planning);
  if (value === undefined) throw new Mismatch("only a database can compute its value. Write the TO with updateTO");
  const holder = entityAt(source, root, entity);
  const isBlank = assignsBlank(assignment, values);
  if (!holder && !isBlank) throw new Mismatch(`the entity has no ${source.entity.name} to change`);
  // As in the database, a default that was read from null leaves the null.
  if (!holder || (isBlank && value !== null && column.getEntityValue(holder) === null)) return [];
  return [{ holder, column, value }];
}

function makeChanges(changes: readonly Change[]): void {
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
