import { QueryFailedError } from "typeorm";

/** Whether the database refused a statement over the values of some row. */
export function isViolation(error: unknown): boolean {
  const { code, sqlState } = (error ?? {}) as { code?: unknown; sqlState?: unknown };
  return error instanceof QueryFailedError && /^(2[23]...$|SQLITE_CONSTRAINT)/.test(String(sqlState ?? code));
}
