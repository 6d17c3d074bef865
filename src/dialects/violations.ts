import { QueryFailedError } from "typeorm";
import { codeOf } from "./drivers/driver";

/** Whether the database refused a statement over the values of some row. */
export function isViolation(error: unknown): boolean {
  const { code, sqlState } = (error ?? {}) as { code?: unknown; sqlState?: unknown };
  return error instanceof QueryFailedError && /^(2[23]...$|SQLITE_CONSTRAINT)/.test(String(sqlState ?? code));
}

export function isDuplicate(error: unknown): boolean {
  return ["23505", "ER_DUP_ENTRY", "SQLITE_CONSTRAINT_UNIQUE", "SQLITE_CONSTRAINT_PRIMARYKEY"].includes(codeOf(error));
}

/** Whether an insert with the `lockingDuplicate` ending may have met a duplicate. */
export function isLockedDuplicate(error: unknown): boolean {
  return codeOf(error) === "ER_SUBQUERY_NO_1_ROW";
}

export function isDeadlock(error: unknown): boolean {
  return ["40P01", "ER_LOCK_DEADLOCK"].includes(codeOf(error));
}
