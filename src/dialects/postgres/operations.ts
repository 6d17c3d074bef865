import type { Driver } from "typeorm";
import type { Operations, Render } from "../dialect";
import { standardOperations } from "../standard";
import { cast, enumType, TYPES } from "./types";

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

export function operationsFor(driver: Driver): Operations {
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
    ...operations,
    case: typingPlaceholders(operations.case),
    coalesce: typingPlaceholders(operations.coalesce),
  };
}
