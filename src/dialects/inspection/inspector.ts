import type { DataSourceOptions, Driver, QueryRunner } from "typeorm";
import type { Kind } from "../../resolve/model/value-type";

/** A column as the database has it. */
export interface StoredColumn {
  readonly name: string;
  /** As the database spells it, for a message. */
  readonly type: string;
  /** With no length or modifier. For an array, that of its elements. */
  readonly typeName: string;
  readonly isArray: boolean;
  readonly nullable: boolean;
  /** Whether an insert may leave it out although it is NOT NULL. */
  readonly hasDefault: boolean;
  /** The most characters, where the database holds a value to that. */
  readonly length: number | undefined;
}

export interface StoredTable {
  readonly isView: boolean;
  readonly columns: readonly StoredColumn[];
  /** The columns of each unique index that covers all rows, the primary key's included. */
  readonly uniqueKeys: readonly (readonly string[])[];
}

/** How `toman check --connect` looks at a family of databases. Nothing here changes one. */
export interface Inspector {
  /** Whether a column answers to its name in any case. */
  readonly ignoresCase: boolean;
  /** Options to connect with, in place of the user's. It throws where there is no database to look at. */
  harmlessOptions?(options: DataSourceOptions): object;
  /** What TypeORM's `afterConnect` would do that statements need. */
  afterConnect?(driver: Driver, runner: QueryRunner): Promise<void>;
  /** The kind of value that a type holds, as far as the database tells kinds apart. */
  kindOf(typeName: string): Kind;
  /** For two types of one kind whose values still differ: what sets this one apart. */
  variantOf(typeName: string): string | undefined;
  table(driver: Driver, runner: QueryRunner, tablePath: string): Promise<StoredTable | undefined>;
  /** Rejects with the database's own error. The statement is not run. */
  prepare(runner: QueryRunner, sql: string): Promise<void>;
}

export async function rowsOf<Row>(runner: QueryRunner, sql: string, values: unknown[] = []): Promise<Row[]> {
  return (await runner.query(sql, values)) as Row[];
}

/** The columns of each index, from one row for each of them. A part that is an expression has no name. */
export function keysFrom(parts: readonly { readonly index: string; readonly name: string | null }[]): string[][] {
  const indices = [...new Set(parts.map(({ index }) => index))];
  const keys = indices.map((index) => parts.filter((part) => part.index === index).map(({ name }) => name));
  return keys.filter((key): key is string[] => !key.includes(null));
}

export function lengthIn(type: string): number | undefined {
  const [, length] = /char[a-z ]*\((\d+)\)/.exec(type) ?? [];
  return length === undefined ? undefined : Number(length);
}
