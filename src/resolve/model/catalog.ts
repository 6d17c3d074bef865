import type { Entity } from "./entity-model";
import type { Expr, Source } from "./query-tree";
import type { Resolution } from "./resolution";

/** The rules that say which rows exist for a caller. */
export interface RowRules {
  /** Whether a rule may hide rows of the entity. */
  covers(entity: Entity): boolean;
  /** What a source's rows must meet. */
  conditionsOn(source: Source, resolution: Resolution): Expr[];
}

/** What every fragment is resolved against. A statement cannot be made without it, and so cannot forget the scopes. */
export interface Catalog {
  readonly entities: readonly Entity[];
  readonly scopes: RowRules;
}

export function unscoped(entities: readonly Entity[]): Catalog {
  return { entities, scopes: { covers: () => false, conditionsOn: () => [] } };
}
