import { holdsForeignKey, type Relation } from "../../../resolve/model/entity-model";
import { spelt } from "../../../support/tokens";
import type { Written } from "../copy-back";
import type { WriteRun } from "../write-run";
import { assignedElements, parentsOf } from "./elements";
import { writeHeld } from "./held";
import { releaseDeleted, writeLinks } from "./links";
import { deleteOwned, writeOwned } from "./owned";

/** Writes the assigned relations of rows of one class that have just been written. */
export async function writeRelations(
  run: WriteRun,
  written: readonly Written[],
  mayBeStale = run.mayBeStale,
): Promise<void> {
  const { writes } = written[0]!.write;
  const { relations } = writes.outline.model;
  // Links go first, since a scope may depend on them.
  for (const assignment of [
    ...relations.filter(({ ref }) => !ref.owned),
    ...relations.filter(({ ref }) => ref.owned),
  ]) {
    const { name } = assignment.field;
    const assigning = written.filter(({ write }) => write.values[name] !== undefined);
    if (assigning.length === 0) continue;
    const assigned = writes.relation(assignment);
    const parents = await parentsOf(run, assigned, assigning, mayBeStale);
    const elements = parents.flatMap((parent) => assignedElements(assigned, parent));
    if (!assignment.ref.owned) await writeLinks(run, assigned, parents, elements, "set");
    else await (holdsForeignKey(assignment.relation) ? writeHeld : writeOwned)(run, assigned, parents, elements);
  }
}

/** Whether soft-deleted children would keep the row from being deleted, by a constraint that does not say it should. */
function isHeldBackByDeleted(relation: Relation): boolean {
  if (relation.entityMetadata.deleteDateColumn || holdsForeignKey(relation)) return false;
  return (relation.inverseRelation!.onDelete ?? "NO ACTION") === "NO ACTION";
}

/** Empties the relations of rows that are about to be deleted. What they hold must wait: the result deletes that. */
export async function emptyRelations(run: WriteRun, written: readonly Written[]): Promise<() => Promise<void>> {
  const { writes, plan } = written[0]!.write;
  for (const { key } of written) run.met.add(writes.entity.tablePath + spelt(key));
  const held: (() => Promise<void>)[] = [];
  for (const assignment of plan.relations) {
    const assigned = writes.relation(assignment);
    const parents = await parentsOf(run, assigned, written);
    const remove = (): Promise<void> =>
      deleteOwned(
        run,
        assigned,
        parents.flatMap((parent) => parent.members.map((row) => ({ parent, row }))),
      );
    if (!assignment.ref.owned) await writeLinks(run, assigned, parents, [], "set");
    else if (holdsForeignKey(assignment.relation)) held.push(remove);
    else await remove();
    if (isHeldBackByDeleted(assignment.relation)) await releaseDeleted(run, assigned, parents);
  }
  return async () => {
    for (const remove of held) await remove();
  };
}
