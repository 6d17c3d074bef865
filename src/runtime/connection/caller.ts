import type { DataSource, QueryRunner } from "typeorm";
import type { MaybeAsync } from "../../support/maybe-async";
import type { Access, Binding, Work } from "./connections";
import { engineOf, type Engine } from "./engine";
import type { Lane } from "./lane";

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

  /** The query runner that a call made now would use, unless it would take one from the pool. */
  get runner(): QueryRunner | undefined {
    return this.engine.connections.runnerOf(this.binding);
  }

  /** The same caller, tied to a transaction. */
  within(lane: Lane): Caller {
    return new Caller(this.dataSource, { ...this.binding, runner: undefined, lane });
  }

  run<T>(access: Access, work: Work<T>): MaybeAsync<T> {
    return this.engine.connections.run(this.binding, access, work);
  }
}
