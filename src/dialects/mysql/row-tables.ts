import type { Driver } from "typeorm";
import type { Parameter } from "../../resolve/model/query-tree";
import { isDate } from "../../support/objects";
import { sizeOf } from "../../support/sizes";
import type { RowTables } from "../dialect";
import { survivesJson, toJsonCell } from "../json-rows";
import { nullOf } from "../literals";
import { castTarget } from "./casts";
import type { Timestamps } from "./timestamps";

/** MariaDB indexes a derived table's text up to 1,000 bytes, and would otherwise compare each key with each row. */
const INDEXED_LENGTHS = [64, 248];
/** A stored text may be longer than one that it equals, as "ss" is than "ß". */
const SPARE_LENGTH = 16;

/** Values as JSON, and the way back from it. */
export class JsonValues {
  constructor(
    private readonly driver: Driver,
    private readonly timestamps: Timestamps,
    private readonly isMariaDb: boolean,
  ) {}

  readonly toJson = (value: unknown): unknown => {
    // MySQL's JSON parser may miss a double by its last bit.
    if (typeof value === "number") return Number.isSafeInteger(value) ? value : String(value);
    return isDate(value) ? this.timestamps.write(value, undefined) : toJsonCell(value);
  };

  /** The rows of a JSON array of arrays, with the columns `n`, `c0`, `c1`, ... */
  table(json: string, width: number): string {
    const columns = Array.from({ length: width }, (_, i) => `c${i} LONGTEXT CHARACTER SET utf8mb4 PATH '$[${i}]'`);
    return `JSON_TABLE(${json}, '$[*]' COLUMNS(n FOR ORDINALITY, ${columns.join(", ")})) k`;
  }

  /** Whether its values are text that is compared with a column of a table. */
  isTextKey({ type: { kind, column }, use }: Parameter): boolean {
    return (kind === "string" || kind === "uuid") && use !== "assigned" && !!column && !column.isVirtualProperty;
  }

  /** Whether the table gives it as `asKey` does. MySQL 8 joins by hash, and needs no index. */
  takesColumnType(parameter: Parameter): boolean {
    return this.isMariaDb && this.isTextKey(parameter);
  }

  /** Undefined where a value is too long for an index. */
  indexedLength(values: readonly unknown[]): number | undefined {
    const longest = values.reduce((most: number, value) => Math.max(most, sizeOf(value)), 0);
    return INDEXED_LENGTHS.find((length) => longest + SPARE_LENGTH <= length);
  }

  /** Text in the type and collation of its column. It is null where the column's character set cannot hold it. */
  asKey(cell: string, { type }: Parameter, length: number | undefined): string {
    const { driver } = this;
    const column = type.column!;
    // The table decides the type, and not the entity: a UUID may be stored as text, and a string as a UUID.
    const inType = (text: string): string => `COALESCE(${text}, ${nullOf(driver, column)})`;
    // A native UUID must stay one to be indexed.
    if (driver.normalizeType(column) === "uuid")
      return inType(length ? `LEFT(${yielding(cell)}, ${length})` : yielding(cell));
    const typed = inType(yielding(cell));
    const bytes = `CAST(CONVERT(${typed} USING utf8mb4) AS BINARY)`;
    // A character set puts a question mark for what it lacks. Other changes are a type's own way to spell the value.
    const isWhole = `LOCATE(X'3F', ${bytes}) = 0 OR ${bytes} = CAST(${cell} AS BINARY)`;
    return `IF(${isWhole}, ${length ? `LEFT(${typed}, ${length})` : typed}, NULL)`;
  }

  /** Makes a column of `table` act as a placeholder would. */
  asValue(cell: string, { type, exact }: Parameter): string {
    if (type.kind === "binary" || (type.column?.type === "bit" && !exact)) return `UNHEX(${cell})`;
    // Beside text in a CASE, a stored float would be cut to six digits.
    if (type.kind === "float") return `(${cell} + 0e0)`;
    return castTarget(type) ? cell : yielding(cell);
  }
}

/** Quoting and unquoting gives text that yields to a column's collation, as a placeholder's does. */
export function yielding(text: string): string {
  return `JSON_UNQUOTE(JSON_QUOTE(${text}))`;
}

export function rowTables(json: JsonValues): RowTables {
  return {
    select: (rows, parameters, binder) => {
      const text = JSON.stringify(rows.map((row) => row.map(json.toJson)));
      const table = json.table(binder.add(text), parameters.length);
      if (!parameters.some((parameter) => json.takesColumnType(parameter))) return `SELECT * FROM ${table}`;
      const columns = parameters.map((parameter, i) =>
        json.takesColumnType(parameter)
          ? `${json.asKey(`k.c${i}`, parameter, json.indexedLength(rows.map((row) => row[i])))} AS c${i}`
          : `c${i}`,
      );
      // The limit keeps it a table of its own, which can have an index.
      return `SELECT n, ${columns.join(", ")} FROM ${table} LIMIT ${Number.MAX_SAFE_INTEGER}`;
    },
    cell: (column, parameter) => (json.takesColumnType(parameter) ? column : json.asValue(column, parameter)),
    carries: survivesJson,
  };
}
