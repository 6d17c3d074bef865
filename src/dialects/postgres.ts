import type { Driver } from "typeorm";
import type { Column } from "../resolve/entity-model";
import type { Parameter } from "../resolve/query-tree";
import { integerRange, typeName, type Kind } from "../resolve/value-type";
import type { Dialect, Operations, Render } from "./dialect";
import { escapeTable } from "./identifiers";
import { checkedValue } from "./postgres-values";
import { standard, standardOperations } from "./standard";

/** A generic plan cannot hash a list, which matters from about this length. */
const LONG_LIST = 1_000;

const TYPES: Partial<Record<Kind, string>> = {
  integer: "bigint",
  decimal: "numeric",
  float: "double precision",
  string: "text",
  uuid: "uuid",
  boolean: "boolean",
  date: "date",
  time: "time",
  timestamp: "timestamp",
  binary: "bytea",
};

function cast(sql: string, type: string | undefined): string {
  return type ? `CAST(${sql} AS ${type})` : sql;
}

/** Integers are widened, because the other databases do not overflow at 32 bits. */
function widened(render: Render): Render {
  return ([first, ...rest], call) =>
    render([call.type.kind === "integer" ? cast(first, "bigint") : first, ...rest], call);
}

const operations: Operations = {
  ...standardOperations,
  inList: ([operand, list]) => `(${operand} = ANY(${list}))`,
  like: ([operand, pattern, escape = "''"]) => `(${cast(operand, "text")} LIKE ${pattern} ESCAPE ${escape})`,
  search: ([operand, pattern]) => `(${operand} ILIKE ${pattern} ESCAPE '!')`,
  arithmetic: widened(standardOperations.arithmetic),
  negate: widened(standardOperations.negate),
  abs: widened(standardOperations.abs),
  divide: ([left, right], call) =>
    // A sum of bigints is a numeric, which / would not truncate.
    call.type.kind === "integer"
      ? cast(`DIV(${left}, NULLIF(${right}, 0))`, "bigint")
      : standardOperations.divide([left, right!], call),
  mod: ([left, right], call) =>
    call.type.kind === "float"
      ? cast(standardOperations.mod([cast(left, "numeric"), cast(right!, "numeric")], call), TYPES.float)
      : standardOperations.mod([left, right!], call),
  aggregate: (args, call) => {
    const { kind } = call.type;
    if (kind === "boolean") return `${call.detail === "MIN" ? "BOOL_AND" : "BOOL_OR"}(${args[0]})`;
    if (kind === "uuid") return cast(standardOperations.aggregate([cast(args[0], "text")], call), "uuid");
    return standardOperations.aggregate(
      kind === "float" && !call.type.column ? [cast(args[0], TYPES.float)] : args,
      call,
    );
  },
  cast: ([operand], { type, args: [source] }) => {
    const from = source!.type.kind;
    if (type.kind === "integer" && from === "boolean") return cast(operand, "integer");
    if (type.kind === "integer" && (from === "float" || from === "decimal")) return cast(`TRUNC(${operand})`, "bigint");
    return cast(
      operand,
      type.kind === "decimal" && type.scale !== undefined ? `numeric(65, ${type.scale})` : TYPES[type.kind],
    );
  },
  exact: ([operand]) => cast(operand, "text"),
  substring: ([operand, ...positions]) =>
    `SUBSTR(${[operand, ...positions.map((position) => cast(position, "integer"))].join(", ")})`,
  locate: ([needle, haystack]) => `STRPOS(${haystack}, ${needle})`,
  round: ([operand, digits], { type }) =>
    cast(
      `ROUND(${cast(operand, "numeric")}, ${cast(digits!, "integer")})`,
      type.kind === "float" ? TYPES.float : undefined,
    ),
  extract: (args, call) => cast(`FLOOR(${standardOperations.extract(args, call)})`, "integer"),
};

function fitsColumn(values: readonly unknown[], column: Column): boolean {
  const [least, most] = integerRange(column).map(Number) as [number, number];
  return (
    most > Number.MAX_SAFE_INTEGER ||
    values.every((value) => value === null || (Number(value) >= least && Number(value) <= most))
  );
}

export function postgres(driver: Driver): Dialect {
  const isSpatial = (column: Column | undefined): boolean => !!column && driver.spatialTypes.includes(column.type);

  /** An array of the column's own type, which toman need not be able to name. */
  const typedArray = (placeholder: string, { type: { kind, column } }: Parameter): string =>
    column && !column.isVirtualProperty && kind !== "integer"
      ? `COALESCE(${placeholder}, ARRAY(SELECT ${driver.escape(column.databaseName)} FROM ${escapeTable(driver, column.entityMetadata.tablePath)} WHERE FALSE))`
      : cast(placeholder, `${TYPES[kind] ?? "text"}[]`);

  /** A placeholder takes its type from a column beside it. Among alternatives with no column it would be text. */
  const typingPlaceholders =
    (render: Render): Render =>
    (args, call) => {
      const typed = args.map((sql, i) => {
        const { op, type } = call.args[i]!;
        const { kind, column } = type;
        if (op !== "parameter" || !column || kind === "integer" || kind === "string") return sql;
        return cast(sql, kind === "enum" ? enumType(driver, column) : TYPES[kind] && driver.normalizeType(column));
      });
      const hasColumn = call.args.some(({ op, type }) => op === "column" && type.column === call.type.column);
      return render(hasColumn ? args : (typed as [string, ...string[]]), call);
    };

  return {
    ...standard,
    operations: {
      ...operations,
      case: typingPlaceholders(operations.case),
      coalesce: typingPlaceholders(operations.coalesce),
    },
    reusesPlaceholders: true,
    ordersNulls: true,
    comparesRows: true,
    parsedKinds: (driver.options as { parseInt8?: boolean }).parseInt8 ? ["integer"] : [],
    now: "CLOCK_TIMESTAMP()",
    rowTables: {
      select: (rows, parameters, binder) => {
        if (rows.length > LONG_LIST) binder.reusable = false;
        const arrays = parameters.map((parameter, i) => typedArray(binder.add(rows.map((row) => row[i])), parameter));
        return `SELECT * FROM UNNEST(${arrays.join(", ")}) WITH ORDINALITY AS k(${parameters.map((_, i) => `c${i}`).join(", ")}, n)`;
      },
      cell: (column) => column,
      carries: (value) => !Array.isArray(value),
    },
    quote: (text) => (text.includes("\\") ? "E" : "") + `'${text.replace(/['\\]/g, "$&$&")}'`,
    parameter: (placeholder, { type: { kind, column }, use, exact }) => {
      // Left to be inferred, a prepared statement would go on rounding to a real after its column was widened.
      if (use === "assigned") return cast(placeholder, kind === "float" && !exact ? TYPES.float : undefined);
      // A bigint lets an id past the column's range match nothing, where it would be an error.
      return exact || (column && kind !== "integer") ? placeholder : cast(placeholder, TYPES[kind]);
    },
    list: (values, { type: { kind, column } }, binder) => {
      if (values.length > LONG_LIST) binder.reusable = false;
      const inferred = kind !== "integer" || (column && fitsColumn(values, column));
      return cast(binder.add(values), inferred ? undefined : "bigint[]");
    },
    bindValue: checkedValue,
    rejects: (value) =>
      typeof value === "string" && value.includes("\0") ? "the database cannot hold a NUL character" : undefined,
    output: (sql, { column, kind }, distinct) => {
      if (column && isSpatial(column))
        return cast(
          `ST_AsGeoJSON(${sql}${column.precision ? `, ${column.precision}` : ""})`,
          distinct ? "jsonb" : "json",
        );
      // The json type has no equality.
      if (distinct && column?.type === "json") return cast(sql, column.isArray ? "jsonb[]" : "jsonb");
      return kind === "date" && !column ? `TO_CHAR(${sql}, 'YYYY-MM-DD')` : sql;
    },
    input: (sql, column, type) => {
      if (isSpatial(column)) {
        const geometry = `ST_GeomFromGeoJSON(${sql})`;
        return cast(column.srid == null ? geometry : `ST_SetSRID(${geometry}, ${column.srid})`, typeName(column));
      }
      if (type.column === column || column.isArray) return sql;
      // Text is not assigned to these without a cast.
      if (column.type === "uuid" || column.type === "json" || column.type === "jsonb") return cast(sql, column.type);
      return column.enum && typeName(column).endsWith("enum") ? cast(sql, enumType(driver, column)) : sql;
    },
    limit: (limit, offset) => `${limit ? ` LIMIT ${limit}` : ""}${offset ? ` OFFSET ${offset}` : ""}`,
    lock: (lock, alias) =>
      ` FOR ${{ pessimistic_read: "SHARE", pessimistic_write: "UPDATE", update: "NO KEY UPDATE" }[lock]} OF ${alias}`,
  };
}

function enumType(driver: Driver, column: Column): string {
  const { schema, tableName } = column.entityMetadata;
  const name = driver.escape(column.enumName ?? `${tableName}_${column.databaseName.toLowerCase()}_enum`);
  return schema ? `${driver.escape(schema)}.${name}` : name;
}
