import type { Row } from "../../../dialects/drivers/driver";
import type { AssignedRelation } from "../../../plan/assigned-relation";
import type { RelatedRow } from "../../../plan/write/relation-plan";
import { sameTable } from "../../../resolve/model/entity-model";
import { spelt } from "../../../support/tokens";
import { BatchMissed } from "../failures";
import { selectEach } from "../repeat";
import { keySubject } from "../write";
import type { WriteRun } from "../write-run";
import type { Parent } from "./elements";

// A child that holds the foreign key has one parent, and others may want it: in this batch, or in another transaction.

export interface Child {
  readonly parent: Parent;
  readonly row: RelatedRow;
}

/** Where a parent names another's child, or a child is itself a parent, only one at a time gives a loop's result. */
export function requireApart(assigned: AssignedRelation, parents: readonly Parent[], named: readonly Child[]): void {
  if (parents.length < 2) return;
  const members = parents.flatMap((parent) => parent.members.map((row) => ({ parent, row })));
  const holders = new Map(members.map(({ parent, row }) => [spelt(row.key), parent]));
  if (named.some(({ parent, row }) => (holders.get(spelt(row.key)) ?? parent) !== parent)) throw new BatchMissed();
  if (!sameTable(assigned.parent.entity, assigned.relation.inverseEntityMetadata)) return;
  const keys = new Set(parents.map(({ key }) => spelt(key)));
  if ([...members, ...named].some(({ row }) => keys.has(spelt(row.key)))) throw new BatchMissed();
}

/** Locks the children, and gives those whose foreign key is as expected. A parent's lock keeps none from being moved or deleted. */
export async function stillInPlace<C extends Child>(
  run: WriteRun,
  assigned: AssignedRelation,
  children: readonly C[],
  placeOf = (child: C): Row => child.row.far,
): Promise<C[]> {
  if (children.length === 0) return [];
  const found = await selectEach(
    run,
    assigned.childLock(),
    children.map(({ row }) => keySubject(row.key)),
  );
  return children.filter((child, i) =>
    found[i]!.some((now) => spelt(now.slice(0, child.row.far.length)) === spelt(placeOf(child))),
  );
}
