import { BoundedCache } from "../../support/bounded-cache";
import { STATEMENTS_PER_CONNECTION } from "./driver";

export interface PreparingConnection {
  /** Every command passes here, whoever sends it. */
  addCommand(command: { readonly sql?: unknown }): unknown;
  unprepare(options: object): unknown;
}

/** A statement that may change the database. It begins the text, or follows another, a comment or `SET STATEMENT`. */
const SWITCH = /(?:^|[;/\n]|!\d*|\bfor\s)[^\S\n]*(?:use|execute)\b/i;
/** The settings that decide how a statement's text is read. */
const SETTING = /sql_mode|collation_connection|character_set_c|\b(?:set\s+|,\s*)(?:names|charset|character\s+set)\b/i;

/** How many statements go unprepared after the server had no room for one. */
const REST = 1_000;

/**
 * The statements that toman keeps prepared on one connection. The server binds each to the database and the settings
 * of the time, and nothing can be asked about those without a round trip, so the connection's commands are watched.
 */
export class PreparedStatements {
  // The driver's own cache is larger than the server's limit for all connections together.
  private readonly kept = new BoundedCache<object>(STATEMENTS_PER_CONNECTION, (options) =>
    this.connection.unprepare(options),
  );
  private isStale = false;
  private isSending = false;
  private resting = 0;

  constructor(private readonly connection: PreparingConnection) {
    const addCommand = connection.addCommand.bind(connection);
    connection.addCommand = (command) => {
      const { sql } = command;
      if (!this.isSending && !this.isStale && typeof sql === "string")
        this.isStale = SWITCH.test(sql) || SETTING.test(sql);
      return addCommand(command);
    };
  }

  /** Calls `execute` with the statement noted as prepared. Gives undefined while the server is short of room. */
  send<T>(options: { readonly sql: string }, execute: () => T): T | undefined {
    if (this.resting > 0) return void this.resting--;
    if (this.isStale) this.kept.clear();
    this.isStale = false;
    if (!this.kept.get(options.sql)) this.kept.set(options.sql, options);
    this.isSending = true;
    try {
      return execute();
    } finally {
      this.isSending = false;
    }
  }

  close(sql: string): void {
    this.kept.delete(sql);
  }

  /** The limit is for all of the server's clients, and the others may have no way round it. */
  makeRoom(): void {
    this.kept.clear();
    this.resting = REST;
  }
}
