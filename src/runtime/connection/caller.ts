import type { DataSource } from "typeorm";
import type { MaybeAsync } from "../../support/maybe-async";
import type { Access, Binding, Work } from "./connections";
import { engineOf, type Engine } from "./engine";

/** A manager as the runtime sees it. */
export class Caller {
  private known: Engine | undefined;

  constructor(
    readonly dataSource: DataSource,
    readonly binding: Binding,
  ) {}

  get engine(): Engine {
    const { known, dataSource } = this;
    return known?.entities === dataSource.entityMetadatas ? known : (this.known = engineOf(dataSource));
  }

  run<T>(access: Access, work: Work<T>): MaybeAsync<T> {
    return this.engine.connections.run(this.binding, access, work);
  }
}
