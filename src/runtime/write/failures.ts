import { blameFields } from "../../errors/blame";
import { describeValue } from "../../errors/describe";
import { TOConflictError, TONotFoundError, TONotUniqueError, TOQueryError, TOValueError } from "../../errors/errors";
import type { Target } from "../../plan/write/target-plan";
import type { Assignment } from "../../resolve/classes/assignments";
import { fixedColumns } from "../../resolve/classes/row-address";
import { sameColumn, type Column } from "../../resolve/model/entity-model";
import { OWN_BAG } from "../../resolve/model/resolution";
import { parameterNames } from "../../resolve/model/tree-search";
import { describeKey } from "../read/describe-key";
import type { Change, Insert, Write } from "./write";

/** Rows that were written together did not all do as they should. Writing them one at a time tells why, or succeeds. */
export class BatchMissed extends Error {}

export function joinPath(outer: string, inner: string): string {
  return outer && inner && !inner.startsWith("[") ? `${outer}.${inner}` : outer + inner;
}

/** Runs a step on one of several TOs, so that its errors say which. */
export function about<T>(path: string, step: () => T): T {
  if (path === "") return step();
  try {
    return step();
  } catch (error) {
    throw placed(path, error);
  }
}

/** The error, as one about the TO at `path`. */
export function placed(path: string, error: unknown): unknown {
  if (path === "") return error;
  if (error instanceof TOValueError)
    return new TOValueError(
      error.message.split("\n", 1)[0]!,
      error.issues.map((issue) => ({ ...issue, path: joinPath(path, issue.path) })),
    );
  if (error instanceof TOQueryError) error.message = `${path}: ${error.message}`;
  return error;
}

function nameOf({ writes, path }: Write): string {
  return path ? `${writes.name} at ${path}` : writes.name;
}

function keyOf({ plan, values, params }: Change): string {
  return describeKey(plan.idNames, values, params);
}

export function refused(
  { writes, path }: Pick<Write, "writes" | "path">,
  field: string,
  message: string,
): TOValueError {
  return new TOValueError(`${writes.name} cannot be written:`, [{ path: joinPath(path, field), message }]);
}

export function notFound(write: Change): TONotFoundError {
  const { entity, addressing } = write.writes;
  if (addressing?.byKey) {
    const key = write.args[OWN_BAG] as readonly unknown[];
    const parts = entity.primaryColumns.map(({ propertyPath }, i) => `${propertyPath} ${describeValue(key[i])}`);
    return new TONotFoundError(
      `${nameOf(write)}: The ${entity.name} with ${parts.join(" and ")} may not be ${write.kind}d, since no such row meets the write's conditions.`,
    );
  }
  return new TONotFoundError(`${nameOf(write)}: No row matches ${keyOf(write)}.`);
}

export function nowhereToGo(write: Change, { written, source }: Assignment): TONotFoundError {
  return new TONotFoundError(
    `${nameOf(write)}: ${written} cannot be set, because the row with ${keyOf(write)} has no ${source.entity.name}.`,
  );
}

export function notUnique(write: Change): TONotUniqueError {
  return new TONotUniqueError(
    `${nameOf(write)}: Several rows match ${keyOf(write)}. Make the id fragment pick one row.`,
  );
}

export function conflict(write: Change, { version, change }: Target): TOConflictError {
  const { field } = version!;
  const isSupplied = write.params !== undefined && Object.hasOwn(write.params, field);
  const stale = isSupplied ? `its ${field}` : `${field} ${describeValue(write.values[field])}`;
  const error = new TOConflictError(
    `${nameOf(write)}: The ${change.source.entity.name} for ${keyOf(write)} has changed since ${stale} was read. Read it again, and repeat the change.`,
  );
  blameFields(error, [{ path: joinPath(write.path, field), message: "it is out of date" }]);
  return error;
}

export function missingKey(write: Insert, column: Column): Error {
  // Whether a nested TO is new is for its sender to say, and so is its key.
  const field = write.writes.addressing && fieldFor(write, [column]);
  if (field) return refused(write, field, "it is missing, and a new row needs it");
  return new TOQueryError(
    `${nameOf(write)} cannot be inserted: ${write.writes.entity.name}.${column.propertyPath} is not generated, and neither id nor write gives it a value.`,
  );
}

/** The field that is assigned to one of the columns, for an issue's path. */
export function fieldFor({ plan }: Pick<Write, "plan">, columns: readonly Column[]): string {
  const { assignments, query, root, read } = plan.model;
  const names = [...assignments, ...fixedColumns(root, query.where)]
    .filter(({ column }) => columns.some((other) => sameColumn(other, column)))
    .flatMap(({ value }) => parameterNames([value]));
  return names.find((name) => read.fields.some((field) => field.name === name.split(".", 1)[0])) ?? "";
}

export function unknownKey({ writes }: Insert): TOQueryError {
  return new TOQueryError(
    `${writes.name} cannot be inserted: the database did not tell the new row's key, which this write needs. Assign the key in write.`,
  );
}
