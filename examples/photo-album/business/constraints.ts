import { QueryFailedError } from "typeorm";

// SQLite, PostgreSQL, and MySQL with and without the right to see the constraint's name.
const FOREIGN_KEY_CODES = ["SQLITE_CONSTRAINT_FOREIGNKEY", "23503", "ER_NO_REFERENCED_ROW_2", "ER_NO_REFERENCED_ROW"];

/** toman leaves constraints to the database, and each driver has its own code for them. */
export function isForeignKeyViolation(error: unknown): boolean {
  return error instanceof QueryFailedError && FOREIGN_KEY_CODES.includes(error.driverError.code);
}
