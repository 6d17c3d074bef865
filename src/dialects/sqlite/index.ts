import type { CallExpr, Expr, Parameter } from "../../resolve/model/query-tree";
import { isDate } from "../../support/objects";
import type { Dialect, Operations, Render } from "../dialect";
import { enumReader } from "../enums";
import { survivesJson, toJsonCell } from "../json-rows";
import { quoteText } from "../literals";
import { booleanAsText, chain, named, standard, standardOperations } from "../standard";
import { timestampText } from "../timestamps";
import { sqliteWrites } from "../write-sql";
import { globIgnoringCase } from "./functions";
import { jsonOperations } from "./json-paths";
import { longForm, readTimestamp, shortForm, toMillisecond } from "./timestamps";

/** Past this length the index that `IN` builds outgrows the cache, and is far quicker to build from sorted values. */
const IN_MEMORY_LIST = 100_000;
const UNITS: Record<string, string> = {
  YEAR: "%Y",
  QUARTER: "%m",
  MONTH: "%m",
  DAY: "%d",
  HOUR: "%H",
  MINUTE: "%M",
  SECOND: "%S",
};
const CASTS: Partial<Record<string, string>> = {
  integer: "INTEGER",
  float: "REAL",
  decimal: "NUMERIC",
  string: "TEXT",
};

/** TypeORM stores UTC here, and the process's wall clock on the other databases. */
function onWallClock(sql: string, call: CallExpr): string {
  return call.args[0]!.type.kind === "timestamp" ? `${sql}, 'localtime'` : sql;
}

/** Decimals are floats here, so a result is rounded to the digits that it can have. */
function atScale(render: Render): Render {
  return (args, call) => {
    const { kind, scale, column } = call.type;
    return kind === "decimal" && scale !== undefined && !column
      ? `ROUND(${render(args, call)}, ${scale})`
      : render(args, call);
  };
}

/** A bound timestamp is in its long form already, and may have digits that STRFTIME would round. */
function isBound(expr: Expr): boolean {
  return expr.op === "parameter" && expr.parameter.instant === "last";
}

const plainOperations: Operations = {
  ...standardOperations,
  ...jsonOperations,
  compare: ([left, right], call) => {
    const { detail, args } = call;
    const kinds = args.map(({ type }) => type.kind);
    if (!kinds.includes("timestamp")) return standardOperations.compare([left, right!], call);
    if (kinds.includes("date")) {
      const [a, b] = [left, right!].map((side, i) => longForm(kinds[i] === "date" ? `${side}, 'utc'` : side));
      return `(${a} ${detail} ${b})`;
    }
    if (isBound(args[1]!) && (detail === "<=" || detail === ">")) return `(${left} ${detail} ${right})`;
    // The left side stays bare, so that its index serves.
    if (detail === "=" || detail === "<>")
      return `(${left} ${detail === "=" ? "" : "NOT "}BETWEEN ${shortForm(right!)} AND ${longForm(right!)})`;
    return `(${left} ${detail} ${detail === ">=" || detail === "<" ? shortForm(right!) : longForm(right!)})`;
  },
  inValues: ([operand, ...values], call) =>
    standardOperations.inValues(
      [call.args[0]!.type.kind === "timestamp" ? longForm(operand) : operand, ...values],
      call,
    ),
  inList: ([operand, list], call) =>
    standardOperations.inList([call.args[0]!.type.kind === "timestamp" ? longForm(operand) : operand, list!], call),
  asRead: ([operand], { type }) =>
    type.kind === "timestamp" ? toMillisecond(operand) : type.kind === "date" ? `SUBSTR(${operand}, 1, 10)` : operand,
  readsAs: ([stored, value], { args: [column] }) => {
    const { kind, column: declared } = column!.type;
    if (kind === "boolean") return `((${stored} <> 0) = ${value})`;
    if (kind === "date") return `(SUBSTR(${stored}, 1, 10) = ${value})`;
    return `(toman_json(${declared?.type === "jsonb" ? `JSON(${stored})` : stored}) = COALESCE(${value}, 'null'))`;
  },
  search: ([operand, pattern]) => `(${operand} GLOB ${pattern})`,
  hasElement: ([array, element]) => `(INSTR(',' || ${array} || ',', ',' || ${element} || ',') > 0 AND ${array} <> '')`,
  arithmetic: atScale(standardOperations.arithmetic),
  aggregate: atScale(standardOperations.aggregate),
  mod: atScale(([left, right], call) =>
    call.type.kind === "integer" ? `(${left} % ${right})` : standardOperations.mod([left, right!], call),
  ),
  tuple: (args) =>
    chain(
      "|| ',' ||",
      args.map((arg) => `QUOTE(${arg})`),
    ),
  cast: atScale(([operand], call) => {
    const { kind, scale } = call.args[0]!.type;
    if (call.type.kind === "date") return `DATE(${onWallClock(operand, call)})`;
    if (call.type.kind === "string" && kind === "boolean") return booleanAsText(operand);
    if (call.type.kind === "string" && kind === "decimal" && scale !== undefined) {
      return `(CASE WHEN ${operand} IS NOT NULL THEN PRINTF('%.${scale}f', ${operand}) END)`;
    }
    return `CAST(${operand} AS ${CASTS[call.type.kind] ?? "INTEGER"})`;
  }),
  trim: (args, call) => named({ LEADING: "LTRIM", TRAILING: "RTRIM" }[call.detail] ?? "TRIM")(args, call),
  length: named("LENGTH"),
  locate: ([needle, haystack]) => `INSTR(${haystack}, ${needle})`,
  extract: ([operand], call) => {
    const value = `CAST(STRFTIME('${UNITS[call.detail]}', ${onWallClock(operand, call)}) AS INTEGER)`;
    return call.detail === "QUARTER" ? `((${value} + 2) / 3)` : value;
  },
};

/** These call the functions of functions.ts. */
const extendedOperations: Operations = {
  ...plainOperations,
  lower: named("toman_lower"),
  upper: named("toman_upper"),
  like: ([operand, pattern, escape = "''"]) => `(${operand} GLOB toman_glob(${pattern}, ${escape}))`,
  // SQLite would take the first of several rows, where the other databases fail.
  scalar: ([query]) =>
    `(WITH toman_rows(v) AS ${query} SELECT CASE WHEN COUNT(*) > 1 THEN toman_several_rows() ELSE MIN(v) END FROM toman_rows)`,
};

/** The driver binds every number as a float, and a large integer arrives as text. */
function typed(placeholder: string, { type: { kind, column }, use, exact }: Parameter): string {
  if (column?.type === "jsonb" && use !== "assigned" && !exact) return `JSONB(${placeholder})`;
  // NUMERIC leaves a fraction alone, which a view may hold in a column that it calls an integer.
  const needsCast = use !== "assigned" && (kind === "integer" || kind === "decimal");
  return needsCast ? `CAST(${placeholder} AS ${kind === "integer" && !exact ? "INTEGER" : "NUMERIC"})` : placeholder;
}

function cell(column: string, parameter: Parameter): string {
  return parameter.type.kind === "binary" ? `UNHEX(${column})` : column;
}

/**
 * The planner takes any JSON_EACH for so many rows, too few to be worth indexing a column that has no index. Joining one
 * of a single row multiplies its estimate, and a limit brings that down to the truth.
 */
const ASSUMED_ROWS = 25;
const ONE_ROW = "JSON_EACH('[0]') CROSS JOIN ";

export function sqlite({ hasFunctions }: { hasFunctions: boolean }): Dialect {
  return {
    ...standard,
    operations: hasFunctions ? extendedOperations : plainOperations,
    ordersNulls: true,
    comparesRows: true,
    exactNumbersAsText: false,
    hasOneIntegerType: true,
    now: longForm("'now'"),
    rowTables: {
      select: (rows, parameters, binder) => {
        const json = JSON.stringify(rows.map((row) => row.map(toJsonCell)));
        const table = `${rows.length > ASSUMED_ROWS ? ONE_ROW.repeat(2) : ""}JSON_EACH(${binder.add(json)}) k`;
        // The limit keeps the planner from parsing the JSON again for each row of the other table.
        return `SELECT k.key + 1 AS n, ${parameters.map((_, i) => `k.value ->> ${i} AS c${i}`).join(", ")} FROM ${table} LIMIT ${rows.length > ASSUMED_ROWS ? 4 ** Math.ceil(Math.log2(rows.length) / 2) : -1}`;
      },
      cell,
      // SQLite does not promise to parse the last digits of a float as JavaScript does.
      carries: (value) =>
        typeof value === "number"
          ? Number.isSafeInteger(value) || /^-?[\d.]{1,15}$/.test(String(value))
          : survivesJson(value),
    },
    quote: quoteText,
    parameter: typed,
    list: (values, parameter, binder) => {
      const json = JSON.stringify(parameter.type.kind === "integer" ? values : values.map(toJsonCell));
      const select = `SELECT ${typed(cell("value", parameter), parameter)} FROM JSON_EACH(${binder.add(json)})`;
      return values.length > IN_MEMORY_LIST ? `${select} GROUP BY 1` : select;
    },
    bindValue: (value, _, purpose) =>
      typeof value === "boolean" ? Number(value) : isDate(value) ? timestampText(value.getTime(), purpose) : value,
    reader: (type) => (type.kind === "timestamp" ? readTimestamp : enumReader(type)),
    losesInReading: ({ kind, column }) =>
      kind === "boolean" || (kind === "json" && hasFunctions) || (kind === "date" && !!column?.transformer),
    bytesOfText: (sql) => `CAST(${sql} AS BLOB)`,
    searchPattern: globIgnoringCase,
    output: (sql, { column }) => (column?.type === "jsonb" ? `JSON(${sql})` : sql),
    input: (sql, column) => (column.type === "jsonb" ? `JSONB(${sql})` : sql),
    limit: (limit, offset) => ` LIMIT ${limit ?? -1}${offset ? ` OFFSET ${offset}` : ""}`,
    lock: () => "",
    writes: sqliteWrites({ returnsInserted: hasFunctions }),
  };
}
