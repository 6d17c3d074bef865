import type { Row } from "../../../dialects/drivers/driver";
import { Mismatch } from "../../../errors/mismatch";
import type { AssignedRelation, NamedKey } from "../../../plan/assigned-relation";
import type { ClassWrites } from "../../../plan/class-writes";
import type { RelatedRow } from "../../../plan/write/relation-plan";
import { linkOf, sameColumn, type Column } from "../../../resolve/model/entity-model";
import { getOrCreate, groupBy, isRecord } from "../../../support/objects";
import { spelt } from "../../../support/tokens";
import type { Written } from "../copy-back";
import { about, joinPath, refused } from "../failures";
import { keyAt } from "../locate";
import { selectEach } from "../repeat";
import { keySubject } from "../write";
import type { WriteRun } from "../write-run";

/** A row whose relation is being written. */
export interface Parent extends Written {
  /** Its columns that the relation goes by, in exact form. */
  readonly anchors: Row;
  /** Where the relation's field lies in what the caller gave. */
  readonly path: string;
  /** The rows that the field would read now. */
  readonly members: readonly RelatedRow[];
}

/** One TO or key of an assigned relation. */
export interface Element {
  readonly parent: Parent;
  readonly path: string;
  readonly given: unknown;
  /** The key that it names its row by, with that key's values. Absent where it has none. */
  readonly named: NamedKey | undefined;
}

export function refuseAt({ write }: Pick<Written, "write">, path: string, message: string): never {
  throw refused({ writes: write.writes, path }, "", message);
}

/** The values of columns of written rows, which costs a statement unless they are part of the key. */
export async function exactColumns(
  run: WriteRun,
  writes: ClassWrites,
  keys: readonly Row[],
  columns: readonly Column[],
): Promise<Row[]> {
  const positions = columns.map((column) => writes.entity.primaryColumns.findIndex((part) => sameColumn(part, column)));
  if (!positions.includes(-1)) return keys.map((key) => keyAt(key, positions));
  const found = await selectEach(run, writes.exactRead(columns), keys.map(keySubject));
  return found.map(([row]) => row!.slice(0, columns.length));
}

/** The rows as parents that have no members. */
export async function bareParents(
  run: WriteRun,
  assigned: AssignedRelation,
  written: readonly Written[],
): Promise<Parent[]> {
  const near = linkOf(assigned.relation).pairs.map((pair) => pair.near);
  const anchors = await exactColumns(
    run,
    assigned.parent,
    written.map(({ key }) => key),
    near,
  );
  return written.map((one, i) => ({
    ...one,
    anchors: anchors[i]!,
    path: joinPath(one.write.path, assigned.name),
    members: [],
  }));
}

export async function parentsOf(
  run: WriteRun,
  assigned: AssignedRelation,
  written: readonly Written[],
  mayBeStale = run.mayBeStale,
): Promise<Parent[]> {
  const parents = (await bareParents(run, assigned, written)).map((parent) => ({ ...parent }));
  const existing = parents.filter(({ write, anchors: own }) => write.kind !== "insert" && !own.includes(null));
  if (existing.length === 0) return parents;
  const { params, scope } = run.call;
  const subjects = existing.map(({ anchors: own, path }) => ({ args: [params, own, scope], path }));
  const members = assigned.members(mayBeStale, subjects[0]!.args);
  const found = await selectEach(run, members.statement, subjects);
  // A join of the nested class may give a row several times.
  existing.forEach(
    (parent, i) =>
      (parent.members = [
        ...new Map(found[i]!.map((row) => members.read(row)).map((row) => [spelt(row.key), row])).values(),
      ]),
  );
  return parents;
}

/** The elements of what the parent's write assigns. */
export function assignedElements(assigned: AssignedRelation, parent: Parent): Element[] {
  const value = parent.write.values[assigned.name] ?? null;
  return elementsOf(
    assigned,
    parent,
    checked(parent, parent.path, () => assigned.listOf(value)),
  );
}

export function elementsOf(assigned: AssignedRelation, parent: Parent, list: readonly unknown[]): Element[] {
  return list.map((given, i) => {
    const path = assigned.ref.many ? `${parent.path}[${i}]` : parent.path;
    return { parent, path, given, named: checked(parent, path, () => assigned.keyOf(given)) };
  });
}

export function checked<T>(parent: Parent, path: string, step: () => T): T {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof Mismatch)) throw error;
    return refuseAt(parent, path, error.message);
  }
}

/** Where the issue of an element's key lies. */
export function keyPath({ ref, keys }: AssignedRelation, { path, named, given }: Element): string {
  return !ref.isValues && isRecord(given) ? joinPath(path, keys[named?.which ?? 0]!.at(-1)?.field ?? "") : path;
}

/** The row that each element names, if any: a member of its parent, or else one that the database finds. */
export async function rowsNamed(
  run: WriteRun,
  assigned: AssignedRelation,
  elements: readonly Element[],
): Promise<Map<Element, RelatedRow>> {
  const rows = new Map<Element, RelatedRow>();
  const indexes = new Map<Parent, Map<string, RelatedRow | null>[]>();
  const indexOf = ({ members }: Parent): Map<string, RelatedRow | null>[] =>
    assigned.keys.map((_, which) => {
      const index = new Map<string, RelatedRow | null>();
      for (const row of members) index.set(spelt(row.named[which]!), index.has(spelt(row.named[which]!)) ? null : row);
      return index;
    });
  const unknown = elements.filter((element) => {
    const { parent, named, path } = element;
    if (!named) return false;
    const member = getOrCreate(indexes, parent, () => indexOf(parent))[named.which]!.get(
      about(path, () => assigned.spell(named.which, named.values)),
    );
    if (member) rows.set(element, member);
    return !member;
  });
  for (const [which, group] of groupBy(unknown, ({ named }) => named!.which)) {
    const subjects = group.map(({ named, parent, path }) => ({
      args: [named!.values, parent.anchors, run.call.scope],
      path,
    }));
    const lookup = assigned.lookup(which, subjects[0]!.args);
    (await selectEach(run, lookup.statement, subjects)).forEach(([row, another], i) => {
      const element = group[i]!;
      if (another)
        refuseAt(element.parent, keyPath(assigned, element), "several rows have this value, so it is no key");
      if (row) rows.set(element, lookup.read(row));
    });
  }
  return rows;
}
