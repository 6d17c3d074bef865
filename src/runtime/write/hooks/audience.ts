import type { TOClass } from "../../../declaration/types";
import type { AssignedRelation } from "../../../plan/assigned-relation";
import type { ClassWrites } from "../../../plan/class-writes";
import { passedListeners } from "../../../plan/write/passed-listeners";
import { eventOf } from "../../../plan/write/row-change";
import { hasSubscriber, WRITE_EVENTS } from "../../../resolve/model/listeners";
import type { Write } from "../write";

// Whether code of the application's would hear a write.

/** Whether code of the application's runs during the write, or may for a row that its relations lead to. */
export function mayBeHeard(write: Write): boolean {
  const { writes, plan } = write;
  return (
    isHeard(write) || (plan.relations.length > 0 && leadToListeners(plan.relations.map((one) => writes.relation(one))))
  );
}

/** Whether any write of the class may be heard. */
export function reachesListeners(writes: ClassWrites): boolean {
  return listensTo(writes) || leadToListeners(writes.outline.model.relations.map((one) => writes.relation(one)));
}

function listensTo({ read, outline: { model } }: ClassWrites): boolean {
  const sources = [model.root, ...model.assignments.map(({ source }) => source)];
  return (
    read.source.listeners || sources.some(({ entity }) => WRITE_EVENTS.some((event) => hasSubscriber(entity, event)))
  );
}

function leadToListeners(relations: readonly AssignedRelation[]): boolean {
  const reached = new Set(relations);
  for (const assigned of reached) {
    const { relation, ref } = assigned;
    if (relation.isManyToMany) continue;
    const subtypes = assigned.nested.model.subtypes.flatMap(({ source }) =>
      source.fragment("write") ? [source.cls] : [],
    );
    for (const writes of ref.owned
      ? [ref.target.cls, ...subtypes].map((cls) => assigned.ownedWrites(cls))
      : [assigned.repointWrites()]) {
      if (listensTo(writes)) return true;
      for (const assignment of writes.outline.model.relations) reached.add(writes.relation(assignment));
    }
  }
  return false;
}

/** Whether code of the application's runs during the write. */
export function isHeard(write: Write): boolean {
  const { read, entity } = write.writes;
  if (write.kind === "insert") return read.source.listeners || hasSubscriber(entity, "Insert");
  return write.plan.targets.some(
    ({ change, throughEntity }) => throughEntity ?? hasSubscriber(change.source.entity, eventOf(change)),
  );
}

const warned = new WeakSet<TOClass>();

export function warnOfListeners(writes: ClassWrites): void {
  const { cls } = writes.read.source;
  writes.hasWritten = true;
  const warning = warned.has(cls) ? undefined : passedListeners(writes.outline.model);
  if (warning === undefined) return;
  warned.add(cls);
  process.emitWarning(warning, { code: "TOMAN_LISTENERS" });
}
