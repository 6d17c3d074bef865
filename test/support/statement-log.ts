import type { Logger } from "typeorm";

export interface Statement {
  sql: string;
  parameters: unknown[];
}

/** Records what TypeORM's logger hears, which is also how a user sees toman's SQL. */
export class StatementLog implements Logger {
  readonly statements: Statement[] = [];

  logQuery(sql: string, parameters: object = []) {
    this.statements.push({ sql, parameters: Object.values(parameters) });
  }

  logQueryError() {}
  logQuerySlow() {}
  logSchemaBuild() {}
  logMigration() {}
  log() {}
}
