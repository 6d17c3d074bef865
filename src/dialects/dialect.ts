import type { Column } from "../resolve/model/entity-model";
import type { CallExpr, Expr, Operation, Parameter, Search } from "../resolve/model/query-tree";
import type { Kind, ValueType } from "../resolve/model/value-type";
import type { Surrounding } from "./drivers/driver";
import type { Feature } from "./features";
import type { WriteSql } from "./write-sql";

/** Writes an operation, given the SQL of its arguments. The result must be safe to embed with no brackets. */
export type Render = (args: readonly [string, ...string[]], call: CallExpr) => string;

export type Operations = Readonly<Record<Operation, Render>>;

export type Role = "condition" | "value";

/** What a value is bound for. */
export type Purpose = Pick<Parameter, "use" | "instant" | "unquotes">;

export type Lock = "pessimistic_read" | "pessimistic_write";

/** Collects the values of a statement whose text depends on them. */
export interface Binder {
  /** Returns the placeholder. */
  add(value: unknown): string;
  /** Set to false where a prepared statement would be of no further use, or would be planned badly. */
  reusable: boolean;
  /** Takes statements that carry what one packet cannot. Absent where the text must stand alone. */
  readonly around?: Surrounding[];
}

/** A table that is made of bound values, with columns `c0`, `c1`, ... and the row's number `n`, from 1. */
export interface RowTables {
  /** A select statement. Each row has one value for each parameter. */
  select(rows: readonly (readonly unknown[])[], parameters: readonly Parameter[], binder: Binder): string;
  /** Makes a column of the table act as a placeholder would. */
  cell(column: string, parameter: Parameter): string;
  /** Whether the value reaches the database unchanged by this route. */
  carries(value: unknown): boolean;
}

/** All that differs in the SQL and the values of a family of databases. */
export interface Dialect {
  /** What a refusal calls the database. */
  readonly name: string;
  readonly lacks: readonly Feature[];
  readonly operations: Operations;
  readonly writes: WriteSql;
  readonly rowTables: RowTables | undefined;
  /** Present where a packet is small: how many characters of keys one statement takes. */
  readonly keyCharacters?: number;
  /** Whether a placeholder may stand several times for one value. */
  readonly reusesPlaceholders: boolean;
  /** Whether it has `nulls first`. */
  readonly ordersNulls: boolean;
  /** Whether null is known to sort before every value, where the order does not say. */
  readonly nullIsSmallest: boolean;
  /** Whether `(a, b) > (x, y)` can use an index. */
  readonly comparesRows: boolean;
  /**
   * What a grouped query may use outside an aggregate. `columns`: the grouped columns, and a grouped expression only
   * as a whole item. `dependents`: outside `having`, also the columns of a table whose key is grouped.
   * `expressions`: all of these, anywhere.
   */
  readonly seesInGroups: "columns" | "dependents" | "expressions";
  /** Whether `find()` gives bigint and decimal columns as strings. */
  readonly exactNumbersAsText: boolean;
  /** The exceptions to that which the driver's options make. */
  readonly parsedKinds: readonly Kind[];
  /** Whether an integer column holds 64 bits whatever its declared type. */
  readonly hasOneIntegerType: boolean;
  /** The length of a varchar that declares none. */
  readonly defaultLength: number | undefined;
  /** The database's clock, at its full precision. */
  readonly now: string;

  /** Refuses an expression that cannot stand in this role. */
  checkRole?(expr: Expr, role: Role): void;
  /** A string literal, or undefined where it has to be bound. */
  quote(text: string): string | undefined;
  /** Gives a placeholder the type that the database cannot infer. */
  parameter(placeholder: string, parameter: Parameter): string;
  /** What the `inList` operation is given for a list of values. */
  list(values: readonly unknown[], parameter: Parameter, binder: Binder): string;
  /** What to order a cut list by, so that the order agrees with `<` and `=` on the same keys. */
  sortKeys(expr: Expr): readonly Expr[];
  /** The last step of a value on its way to the driver. It may refuse a value that the type cannot hold. */
  bindValue(value: unknown, type: ValueType, purpose?: Purpose): unknown;
  /** Whether a column can be read as this value although its kind has no such value, as with a zero date. */
  isSpecialValue(value: unknown, type: ValueType): boolean;
  /** Decodes what `output` selected, where TypeORM's own hydration would not give what is stored. */
  reader(type: ValueType): ((raw: unknown) => unknown) | undefined;
  /** Whether several stored values read as one, so that the `readsAs` operation is more than `=`. */
  losesInReading(type: ValueType): boolean;
  /** Whether an integer past 2^53 inside this JSON reads as a string. */
  quotesLongIntegers?(type: ValueType): boolean;
  /** Why the database cannot take a value, if so. */
  rejects(value: unknown): string | undefined;
  /** Whether a cursor's value is in the type's exact form. For a database that fails a statement over any other. */
  readsExact?(value: unknown, type: ValueType): boolean;
  /** A text's stored bytes. For a database that keeps text that is not UTF-8, which no string can bind again. */
  bytesOfText?(sql: string): string;
  searchPattern(text: string, search: Search): string;
  /** Wraps a selected value so that it arrives in the form that its decoder takes. */
  readonly output: (sql: string, type: ValueType, distinct: boolean) => string;
  /** In place of `output`, for a caller who reads the raw rows and so needs the driver's own types. */
  readonly rawOutput?: Dialect["output"];
  /** Wraps a value that is assigned to a column. */
  input(sql: string, column: Column, type: ValueType): string;
  /** A limit that is a number, and no placeholder, is a cap that only saves work. It may be left out. */
  limit(limit: string | undefined, offset: string | undefined, isOrdered?: boolean): string;
  /** `update` is the lock that an update of the row would take. */
  lock(lock: Lock | "update", alias: string): string;
}
