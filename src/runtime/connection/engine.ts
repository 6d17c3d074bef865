import type { DataSource } from "typeorm";
import { platformOf } from "../../dialects";
import { TOError } from "../../errors/errors";
import { Plans } from "../../plan/plans";
import type { Planning } from "../../plan/sql/sql-writer";
import { Scopes } from "../../resolve/classes/scopes";
import { unscoped } from "../../resolve/model/catalog";
import { BoundedCache } from "../../support/bounded-cache";
import { Connections } from "./connections";

/** All that toman keeps for one DataSource. */
export interface Engine {
  readonly planning: Planning;
  /** Those of managers with no scopes. */
  readonly plans: Plans;
  /** Those of each list of scopes. */
  readonly scopedPlans: BoundedCache<Plans>;
  readonly connections: Connections;
  readonly entities: DataSource["entityMetadatas"];
}

const SCOPE_LISTS_KEPT = 100;

// By the metadata, which `initialize()` builds anew, so that a DataSource that is opened again starts afresh.
const engines = new WeakMap<object, Engine>();

export function engineOf(dataSource: DataSource): Engine {
  const entities = dataSource.entityMetadatas;
  let engine = engines.get(entities);
  if (!engine) {
    if (!dataSource.isInitialized && entities.length === 0) {
      throw new TOError("The DataSource is not initialized. Await dataSource.initialize() before the first call.");
    }
    const platform = platformOf(dataSource);
    const planning = { dataSource, driver: dataSource.driver, dialect: platform.dialect, catalog: unscoped(entities) };
    const connections = new Connections(dataSource, platform);
    const scopedPlans = new BoundedCache<Plans>(SCOPE_LISTS_KEPT);
    engines.set(entities, (engine = { planning, entities, plans: new Plans(planning), scopedPlans, connections }));
  }
  return engine;
}

/** Managers with the same scopes share their plans, whatever their values. */
export function plansUnder({ entities, planning, scopedPlans }: Engine, texts: readonly string[]): Plans {
  const key = JSON.stringify(texts);
  const known = scopedPlans.get(key);
  if (known) return known;
  const scopes = new Scopes(entities, texts);
  scopes.faults.throwIfAny();
  return scopedPlans.set(key, new Plans({ ...planning, catalog: { entities, scopes } }));
}
