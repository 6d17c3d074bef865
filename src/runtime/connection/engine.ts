import type { DataSource } from "typeorm";
import { platformOf } from "../../dialects";
import { TOError } from "../../errors/errors";
import { Plans } from "../../plan/plans";
import type { Planning } from "../../plan/sql/sql-writer";
import { Connections } from "./connections";

/** All that toman keeps for one DataSource. */
export interface Engine {
  readonly planning: Planning;
  readonly plans: Plans;
  readonly connections: Connections;
  readonly entities: DataSource["entityMetadatas"];
}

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
    const planning = { dataSource, driver: dataSource.driver, dialect: platform.dialect };
    engines.set(
      entities,
      (engine = { planning, entities, plans: new Plans(planning), connections: new Connections(dataSource, platform) }),
    );
  }
  return engine;
}
