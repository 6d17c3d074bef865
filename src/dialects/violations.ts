import { QueryFailedError } from "typeorm";
import { codeOf } from "./drivers/driver";

/** Whether the database refused a statement over the values of some row. */
export function isViolation(error: unknown): boolean {
  const { code, sqlState } = (error ?? {}) as { code?: unknown; sqlState?: unknown };
  if (!(error instanceof QueryFailedError)) return false;
  // MySQL gives some the general state, such as a failed check and a column with no default.
  return /^(2[23]...$|SQLITE_CONSTRAINT)/.test(String(sqlState ?? code)) || violationOf(error) !== undefined;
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

/** A constraint that a statement broke, as far as the database says. */
export interface Violation {
  readonly kind: "duplicate" | "referenced" | "dangling" | "null" | "check" | "size" | "value";
  readonly columns: readonly string[];
  readonly constraint: string | undefined;
  readonly table: string | undefined;
}

const KINDS: readonly (readonly [Violation["kind"], RegExp])[] = [
  ["duplicate", /^(23505|23P01|1062|1586|SQLITE_CONSTRAINT_(UNIQUE|PRIMARYKEY))$/],
  ["referenced", /^(23001|1451|1217)$/],
  ["dangling", /^(23503|1452|1216|SQLITE_CONSTRAINT_FOREIGNKEY)$/],
  ["null", /^(23502|1048|1364|SQLITE_CONSTRAINT_NOTNULL)$/],
  ["check", /^(23514|3819|4025|SQLITE_CONSTRAINT_CHECK)$/],
  ["size", /^(22001|22003|1406|1264)$/],
  ["value", /^(22007|22008|22P02|1265|1292|1366)$/],
];

interface DriverError {
  readonly code?: string;
  readonly errno?: number;
  readonly sqlState?: string;
  readonly message?: string;
  readonly column?: string;
  readonly constraint?: string;
  readonly table?: string;
  readonly detail?: string;
}

export function violationOf(error: unknown): Violation | undefined {
  if (!(error instanceof QueryFailedError)) return undefined;
  const {
    code,
    errno,
    sqlState,
    message = "",
    column,
    constraint,
    table,
    detail = "",
  } = error.driverError as DriverError;
  const verb = /^\s*(\w+)/.exec(error.query)?.[1]?.toUpperCase();
  // SQLite enforces `on delete restrict` through a trigger.
  const isRestricted = code === "SQLITE_CONSTRAINT_TRIGGER" && message.includes("FOREIGN KEY");
  let kind = isRestricted ? "referenced" : KINDS.find(([, codes]) => codes.test(String(sqlState ? errno : code)))?.[0];
  if (!kind || verb === "SELECT") return undefined;
  // PostgreSQL and SQLite have one code for both ends of a foreign key.
  if (kind === "dangling" && (verb === "DELETE" || detail.includes("still referenced"))) kind = "referenced";

  const listed =
    column ??
    /^[^(]*\((.*?)\)=\(/.exec(detail)?.[1] ??
    /^(?:UNIQUE|NOT NULL) constraint failed: (.*)/.exec(message)?.[1] ??
    /FOREIGN KEY \((.*?)\) REFERENCES/.exec(message)?.[1] ??
    /^(?:Column|Field) '(.*?)' |for column (\S+) at row \d+$/.exec(message)?.slice(1).find(Boolean);
  const named =
    /for key '(?:.*\.)?([^']*)'$|^CONSTRAINT `(.*?)` failed|^Check constraint '(.*?)'|^CHECK constraint failed: (.*)/.exec(
      message,
    );
  return {
    kind,
    columns:
      listed?.split(", ").map((name) =>
        name
          .split(".")
          .at(-1)!
          .replace(/^["'`]|["'`]$/g, ""),
      ) ?? [],
    constraint: constraint ?? named?.slice(1).find(Boolean),
    table: table ?? /^(?:UNIQUE|NOT NULL) constraint failed: (.*?)\./.exec(message)?.[1],
  };
}
