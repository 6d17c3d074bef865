import type { Row } from "../../../dialects/drivers/driver";
import { blameProgrammer } from "../../../errors/blame";
import { TOValueError } from "../../../errors/errors";
import { loadedColumns } from "../../../plan/read/entity-image";
import type { Planning } from "../../../plan/sql/sql-writer";
import { rawSql, type ColumnValue } from "../../../plan/write/row-change";
import type { StoredRow } from "../../../plan/write/stored-row";
import type { Column, Entity } from "../../../resolve/model/entity-model";
import { HOOK_BAG } from "../../../resolve/model/resolution";
import { bareSource } from "../../../resolve/model/stored-values";
import { columnOf } from "../../../resolve/model/tree-nodes";
import { typeOfColumn } from "../../../resolve/model/value-type";
import type { Values } from "../../../support/objects";
import { compileDecoder } from "../../../values/decode";
import { assignedValue } from "../../../values/entity-values";
import { about } from "../failures";
import type { Subject, Write } from "../write";

/** What the application's code has made of an update or a delete. */
export interface ChangeHearing {
  /** Whether there is nothing to write. */
  readonly isUnchanged?: boolean;
  /** Present where it differs from the plan's. Its values are in the hook bag. */
  readonly set?: readonly ColumnValue[] | undefined;
  readonly values?: readonly unknown[];
  after(key: Row): Promise<void>;
}

/** What the application's code has made of an insert. */
export interface InsertHearing {
  readonly set: readonly ColumnValue[];
  readonly values: readonly unknown[];
  /** Under `listeners: true` it gives the entity as a load now would. */
  after(stored: StoredRow, row: Row | undefined): Promise<object | undefined>;
}

/** The columns that a listener can see change, and an insert can give back. */
export function storedColumns(entity: Entity): Column[] {
  return loadedColumns(entity).filter(({ isVirtualProperty }) => !isVirtualProperty);
}

/** A value of the write as an entity holds it. Undefined for anything that a database has to compute. */
export function entityValueOf({ column, value }: ColumnValue, { args, path }: Subject, planning: Planning): unknown {
  const bag = (value.op === "parameter" ? args[value.parameter.bag] : undefined) as Values;
  if (value.op === "parameter" && value.parameter.exact) return fromExact(bag[value.parameter.name], column, planning);
  return about(path, () => assignedValue(value, column, bag, planning));
}

function fromExact(exact: unknown, column: Column, planning: Planning): unknown {
  const expr = columnOf(bareSource(column.entityMetadata, "row"), column);
  const { kind } = expr.type;
  const isText = typeof exact === "string";
  // PostgreSQL spells bytes in hex, and every database a timestamp as text.
  const raw = isText && kind === "binary" ? Buffer.from(exact.slice(2), "hex") : exact;
  const decode = compileDecoder(expr, planning);
  return decode ? decode(raw) : raw;
}

/** Assigns the values that an entity holds, from the hook bag. A function gives SQL, as it does for a QueryBuilder. */
export function hookedValues(write: Write, columns: readonly Column[], values: readonly unknown[]): ColumnValue[] {
  return columns.flatMap((column, position): ColumnValue[] => {
    const value = values[position];
    if (value === undefined) return [];
    if (typeof value === "function") return [{ column, value: rawSql((value as () => string)(), column) }];
    const type = typeOfColumn(column);
    const error = (message: string): Error =>
      blameProgrammer(
        new TOValueError(`A listener of ${write.writes.name} set a value that does not fit:`, [
          { path: column.propertyPath, message },
        ]),
      );
    const parameter = { bag: HOOK_BAG, name: String(position), type, use: "assigned", error } as const;
    return [{ column, value: { op: "parameter", parameter, type, key: `hooked${position}` } }];
  });
}

/** Gives an inserted entity what the database has generated for it, as TypeORM does. */
export function mergeInserted(metadata: Entity, entity: object, { image }: StoredRow, row: Row | undefined): void {
  if (!row) return;
  for (const column of metadata.getInsertionReturningColumns()) {
    const value = column.isVirtual ? undefined : image.valueOf(row, column);
    if (value !== undefined) column.setEntityValue(entity, value);
  }
}
