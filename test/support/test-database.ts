import { TOManager } from "toman";
import { DataSource, type DataSourceOptions } from "typeorm";
import { emptyTables } from "./empty-tables";
import { createScratchDatabase, type DatabaseKind, type ScratchDatabase } from "./scratch-database";
import { type Statement, StatementLog } from "./statement-log";

export interface DatabaseSetup {
  entities: DataSourceOptions["entities"];
  /** More DataSource options, such as `poolSize` or `namingStrategy`. */
  options?: Partial<DataSourceOptions>;
  /** Runs before the tables are made. */
  prepare?(ds: DataSource): Promise<unknown>;
  seed?(ds: DataSource): Promise<unknown>;
}

/** A scratch database with a model's tables and rows. `ds` and `toMan` exist once it is open. */
export class TestDatabase {
  ds!: DataSource;
  toMan!: TOManager;
  private scratch?: ScratchDatabase;
  private readonly log = new StatementLog();

  constructor(
    readonly kind: DatabaseKind,
    private readonly setup: DatabaseSetup,
  ) {}

  async open(): Promise<this> {
    const { entities, options, prepare, seed } = this.setup;
    this.scratch = await createScratchDatabase(this.kind);
    this.ds = new DataSource({
      ...this.scratch.connection,
      entities,
      logger: this.log,
      ...options,
    } as DataSourceOptions);
    await this.ds.initialize();
    await prepare?.(this.ds);
    await this.ds.synchronize();
    await seed?.(this.ds);
    this.toMan = new TOManager(this.ds);
    return this;
  }

  get isOracleMySql(): boolean {
    return this.ds.options.type === "mysql";
  }

  async close(): Promise<void> {
    if (this.ds?.isInitialized) await this.ds.destroy();
    await this.scratch?.drop();
  }

  /** Puts the seeded rows back. A suite that writes calls `beforeEach(db.reset)`. */
  readonly reset = async (): Promise<void> => {
    await emptyTables(this.ds, this.kind);
    await this.setup.seed?.(this.ds);
  };

  /** The statements that ran during `work`. */
  async statementsOf(work: () => Promise<unknown>): Promise<Statement[]> {
    this.log.statements.length = 0;
    await work();
    return this.log.statements.splice(0);
  }
}
