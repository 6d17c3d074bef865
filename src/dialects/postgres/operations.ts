import type { Driver } from "typeorm";
import type { CallExpr } from "../../resolve/model/query-tree";
import { descendantsOf } from "../../resolve/model/tree-search";
import type { Operations, Render } from "../dialect";
import { nullOf } from "../literals";
import { standardOperations } from "../standard";
import { asReadOperations } from "./as-read";
import { jsonOperations } from "./json-paths";
import { cast, TYPES } from "./types";

/** Integers are widened, because the other databases do not overflow at 32 bits. */
function widened(render: Render): Render {
  return ([first, ...rest], call) =>
    render([call.type.kind === "integer" ? cast(first, "bigint") : first, ...rest], call);
}

const BUILT_IN_COLLATION = /^(C|POSIX|ucs_basic|.*-x-icu|.*\.utf-?8)$/i;

function declaredCollations({ args }: CallExpr): string[] {
  return descendantsOf(args).flatMap((part) => (part.op === "column" && part.column.collation) || []);
}

/**
 * Text cannot be searched under a nondeterministic collation, which a migration may have set unknown to the entity.
 * The database's default is never one, and keeps an ordinary column's indexes in use.
 */
function searchable(sql: string, call: CallExpr): string {
  const collations = declaredCollations(call);
  const isSafe = collations.length > 0 && collations.every((name) => BUILT_IN_COLLATION.test(name));
  return isSafe ? sql : `${sql} COLLATE "default"`;
}

const operations: Operations = {
  ...standardOperations,
  ...asReadOperations,
  ...jsonOperations,
  inList: ([operand, list]) => `(${operand} = ANY(${list}))`,
  like: ([operand, pattern, escape = "''"], call) =>
    `(${searchable(cast(operand, "text"), call)} LIKE ${pattern} ESCAPE ${escape})`,
  search: ([operand, pattern], call) =>
    declaredCollations(call).every((name) => BUILT_IN_COLLATION.test(name))
      ? `(${searchable(operand, call)} ILIKE ${pattern} ESCAPE '!')`
      : // The column's collation may know letters that the default does not. An empty piece lends it to the pattern.
        `(${searchable(`LOWER(${operand})`, call)} LIKE LOWER(${pattern} || LEFT(${operand}, 0)) ESCAPE '!')`,
  hasElement: ([array, element], call) =>
    call.args[0]!.type.column?.isArray
      ? `(${array} @> ${element})`
      : `(${cast(element!, "text")} = ANY(STRING_TO_ARRAY(${searchable(array, call)}, ',')))`,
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
  locate: ([needle, haystack], call) => `STRPOS(${searchable(haystack!, call)}, ${needle})`,
  round: ([operand, digits], { type }) =>
    cast(
      `ROUND(${cast(operand, "numeric")}, ${cast(digits!, "integer")})`,
      type.kind === "float" ? TYPES.float : undefined,
    ),
  extract: (args, call) => cast(`FLOOR(${standardOperations.extract(args, call)})`, "integer"),
};

export function operationsFor(driver: Driver): Operations {
  /** A placeholder takes its type from a column beside it. Among alternatives with no column it would be text. */
  const typingPlaceholders =
    (render: Render): Render =>
    (args, call) => {
      const typed = args.map((sql, i) => {
        const { op, type } = call.args[i]!;
        const { kind, column } = type;
        if (op !== "parameter" || !column || kind === "integer" || kind === "string") return sql;
        if (kind === "enum") return column.isVirtualProperty ? sql : `COALESCE(${sql}, ${nullOf(driver, column)})`;
        return cast(sql, TYPES[kind] && driver.normalizeType(column));
      });
      const hasColumn = call.args.some(({ op, type }) => op === "column" && type.column === call.type.column);
      return render(hasColumn ? args : (typed as [string, ...string[]]), call);
    };

  return {
    ...operations,
    case: typingPlaceholders(operations.case),
    coalesce: typingPlaceholders(operations.coalesce),
  };
}
