import type { Binder } from "../dialects/dialect";
import { TOQueryError } from "../errors/errors";
import type { ClassWrites } from "../plan/class-writes";
import type { ClassPlans } from "../plan/plans";
import type { ListPlan } from "../plan/read/list-plan";
import type { Planning } from "../plan/sql/sql-writer";
import type { Statement } from "../plan/sql/statement";
import type { Cell } from "../plan/write/insert-cells";
import { insertInto } from "../plan/write/like-rows";
import type { WriteKind } from "../plan/write/row-change";
import type { Entity } from "../resolve/model/entity-model";

type Titled<S> = [title: string, statement: S];

export type Preparable = Pick<Statement, "specimen">;

function listOf(own: ClassPlans): ListPlan {
  const shape = { steps: [], withDeleted: false, limited: false, offset: false, purpose: "rows" } as const;
  return own.list("whole", () => shape).base;
}

/** Those of find, list, each ref and update. */
export function mainStatements(own: ClassPlans): Titled<Statement>[] {
  const list = listOf(own);
  const statements: Titled<Statement>[] = own.source.fragment("id") ? [["find", own.find().base.statement]] : [];
  statements.push(["list", list.statement]);
  for (const ref of list.reader.refs) statements.push([`ref ${ref.field}`, own.ref(ref, false).base.statement]);
  return own.source.fragment("write") ? [...statements, ...changeStatements(own.writes, "update")] : statements;
}

/** The main ones, and those of delete, insert and assigned collections. */
export function allStatements(own: ClassPlans): Titled<Preparable>[] {
  const main = mainStatements(own);
  if (!own.source.fragment("write")) return main;
  const { writes } = own;
  return [...main, ...changeStatements(writes, "delete"), ...insertStatements(writes), ...linkStatements(writes)];
}

function changeStatements(writes: ClassWrites, kind: WriteKind): Titled<Statement>[] {
  const { direct, locator, targets } = writes.change(kind, []).base;
  if (direct) return [[kind, direct]];
  const changes = targets.flatMap(({ change, statement, links }): Titled<Statement>[] => [
    ...links.map(({ one }): Titled<Statement> => [`${kind}, removing links`, one]),
    [`${kind}, changing the ${change.source.entity.name}`, statement.one],
  ]);
  return [[`${kind}, finding the row`, locator.one], ...changes];
}

function insertStatements(writes: ClassWrites): Titled<Preparable>[] {
  try {
    const { cells } = writes.insert({ skipped: [], blank: [], supplied: [] }).base;
    return cells.length > 0 ? [["insert", insertOf(writes.planning, writes.entity, cells)]] : [];
  } catch (error) {
    // A class may be one that can only update.
    if (error instanceof TOQueryError) return [];
    throw error;
  }
}

function linkStatements(writes: ClassWrites): Titled<Preparable>[] {
  return writes.outline.model.relations.flatMap((assignment): Titled<Preparable>[] => {
    const assigned = writes.relation(assignment);
    const { name, relation } = assigned;
    const members: Titled<Preparable> = [`${name}, reading what is linked`, assigned.members(false, []).statement.one];
    if (!relation.isManyToMany) return [members];
    const { entity, cells, remove } = assigned.junction();
    return [
      members,
      [`${name}, linking`, insertOf(writes.planning, entity, cells)],
      [`${name}, unlinking`, remove.one],
    ];
  });
}

function insertOf(planning: Planning, entity: Entity, cells: readonly Cell[]): Preparable {
  const names = cells.map(({ column }) => column.databaseName);
  const values = (binder: Binder): string => cells.map(({ sql }) => sql.specimen(binder)).join(", ");
  return { specimen: (binder) => `${insertInto(planning, entity, names)} VALUES (${values(binder)})` };
}
