import { addressOf, fixedColumns } from "../../resolve/classes/row-address";
import type { WriteModel } from "../../resolve/classes/write-model";
import { isCounter } from "../../resolve/model/entity-model";
import { parameterNames } from "../../resolve/model/tree-search";
import type { Planned } from "../sql/plans-by-value-kind";
import type { Repeatable } from "../sql/repeatable";
import { Selection } from "../sql/selection";
import type { Planning } from "../sql/sql-writer";

/** Tells whether `id` picks a row, for a save. */
export interface ProbePlan extends Planned {
  readonly statement: Repeatable;
  /** The parameters without which there can be no such row. */
  readonly keyNames: readonly string[];
  /** Whether a constraint keeps two saves from both inserting. */
  readonly isUnique: boolean;
  /** Whether the key is one that only the database gives out. */
  readonly isCounter: boolean;
}

export function compileProbe(
  planning: Planning,
  { query, root, idConditions, scope }: WriteModel,
  isLatest: boolean,
): ProbePlan {
  const address = addressOf(root, idConditions);
  const key = address ?? fixedColumns(root, idConditions);
  const { dialect, driver } = planning;
  // The row is about to be updated, so a lock that is only shared would have to be raised.
  const lock = isLatest && dialect.writes.latest ? dialect.lock("update", driver.escape(root.alias)) : "";
  return {
    statement: new Selection().from(planning, { ...query, where: [...idConditions] }, { lock }),
    keyNames: parameterNames(key.map(({ value }) => value)),
    isUnique: address !== undefined,
    isCounter: key.some(({ column }) => isCounter(column)),
    loose: scope.resolution.loose,
  };
}
