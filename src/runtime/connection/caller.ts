import type { DataSource, QueryRunner } from "typeorm";
import type { Plans } from "../../plan/plans";
import type { MaybeAsync } from "../../support/maybe-async";
import type { Values } from "../../support/objects";
import type { Access, Binding, Work } from "./connections";
import { engineOf, plansUnder, type Engine } from "./engine";
import type { Lane } from "./lane";

/** A manager's scopes. It is shared by the managers that are made from it, so that they look their plans up once. */
export class ScopeList {
  private known: { readonly engine: Engine; readonly plans: Plans } | undefined;

  constructor(readonly texts: readonly string[]) {}

  plansIn(engine: Engine): Plans {
    if (this.known?.engine !== engine) this.known = { engine, plans: plansUnder(engine, this.texts) };
    return this.known.plans;
  }
}

/** The scopes that hold for a manager. */
export interface Scoping {
  readonly list: ScopeList;
  readonly values?: Values | undefined;
  /** Gives the values for each call, where they are not fixed. */
  readonly ask?: (() => Values | undefined) | undefined;
}

/** A manager as the runtime sees it. */
export class Caller {
  constructor(
    readonly dataSource: DataSource,
    readonly binding: Binding,
    readonly scoping: Scoping | undefined,
    private known?: Engine,
  ) {}

  get engine(): Engine {
    const { known, dataSource } = this;
    return known?.entities === dataSource.entityMetadatas ? known : (this.known = engineOf(dataSource));
  }

  get plans(): Plans {
    const { scoping, engine } = this;
    return scoping ? scoping.list.plansIn(engine) : engine.plans;
  }

  /** For the scope bag. Where they are asked for, only the caller that `forCall` gives has them. */
  get scopeValues(): Values | undefined {
    return this.scoping?.values;
  }

  /** The query runner that a call made now would use, unless it would take one from the pool. */
  get runner(): QueryRunner | undefined {
    return this.engine.connections.runnerOf(this.binding);
  }

  /** The caller for one call, all of whose statements have the same scope values. */
  forCall(): Caller {
    const { scoping } = this;
    return scoping?.ask ? this.under({ list: scoping.list, values: scoping.ask() }) : this;
  }

  under(scoping: Scoping | undefined): Caller {
    return new Caller(this.dataSource, this.binding, scoping, this.known);
  }

  /** The same caller, tied to a transaction. */
  within(lane: Lane): Caller {
    return new Caller(this.dataSource, { ...this.binding, runner: undefined, lane }, this.scoping, this.known);
  }

  run<T>(access: Access, work: Work<T>): MaybeAsync<T> {
    return this.engine.connections.run(this.binding, access, work);
  }
}
