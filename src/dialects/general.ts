import { TOError } from "../errors/errors";
import type { CallExpr, Expr, Operation } from "../resolve/model/query-tree";
import { FALSE, TRUE } from "../resolve/model/tree-nodes";
import type { Dialect, Operations, Render, Role } from "./dialect";
import { refuse } from "./features";
import { likePattern, standard, standardOperations } from "./standard";

// The databases that have no dialect of their own. Each is sent standard SQL where it reads that as the standard
// does, and the rest is refused.

/** Names the call, if the database would fail on its standard form or give another answer. */
type Gaps = Partial<Record<Operation, string | ((call: CallExpr) => string | false)>>;

const CONDITIONS: readonly Operation[] = [
  ...(["and", "or", "not", "compare", "compareExact", "compareRows", "isNull"] as const),
  ...(["inValues", "inList", "inQuery", "exists", "like", "search", "hasElement"] as const),
];

const COMMON_GAPS: Gaps = {
  tuple: "count(distinct ...) of an entity with a composite key",
  hasElement: "has, hasSome or hasEvery on an array column",
  concat: "concat",
  length: "length",
  locate: "locate",
};

const SQL_SERVER_GAPS: Gaps = {
  ...COMMON_GAPS,
  inQuery: ({ args }) => args.length > 2 && "in with a composite key",
  mod: "mod",
  substring: "substring",
  trim: "trim",
  extract: ({ detail }) => detail.toLowerCase(),
  cast: ({ type, args }) =>
    type.kind === "string" &&
    ["boolean", "float", "timestamp"].includes(args[0]!.type.kind) &&
    `a cast of a ${args[0]!.type.kind} to string`,
};

const ORACLE_GAPS: Gaps = {
  ...COMMON_GAPS,
  ceiling: "ceiling",
  divide: ({ type }) => type.kind === "integer" && "a division of integers",
  cast: ({ type, args }) => {
    const from = args[0]!.type.kind;
    const differs =
      type.kind === "date" ||
      (type.kind === "integer" && (from === "float" || from === "decimal")) ||
      (type.kind === "string" && ["boolean", "date", "timestamp"].includes(from));
    return differs && `a cast of a ${from} to ${type.kind}`;
  },
};

function roleOfArgument({ name, args }: CallExpr, i: number): Role {
  const isWhen = name === "case" && i % 2 === 0 && i < args.length - 1;
  return isWhen || name === "and" || name === "or" || name === "not" ? "condition" : "value";
}

/** For a database in which a condition is no value, and a value no condition. */
function withoutBooleans(name: string, gaps: Gaps): Dialect {
  const checkRole = (expr: Expr, role: Role): void => {
    if (expr.key === TRUE.key || expr.key === FALSE.key)
      refuse(name, "true or false, or a condition that is always one of them. Compare with a parameter");
    const isCondition = expr.op === "call" && CONDITIONS.includes(expr.name);
    if (isCondition && role === "value") refuse(name, "a condition as a value. Use case when ... then 1 else 0 end");
    if (!isCondition && role === "condition") refuse(name, "a value as a condition. Compare it with a parameter");
  };
  const checked =
    (render: Render): Render =>
    (args, call) => {
      const gap = gaps[call.name];
      const what = typeof gap === "function" ? gap(call) : gap;
      if (what)
        refuse(name, `${what}. Call the database's own function with function('name', ...), or use a view entity`);
      call.args.forEach((arg, i) => checkRole(arg, roleOfArgument(call, i)));
      return render(args, call);
    };
  const operations = Object.entries(standardOperations).map(([operation, render]) => [operation, checked(render)]);
  return {
    ...standard,
    name,
    lacks: ["rowTables", "groupByPosition"],
    operations: Object.fromEntries(operations) as Operations,
    checkRole,
  };
}

function isCap(limit: string | undefined): boolean {
  return Number.isInteger(Number(limit));
}

function sqlServer(): Dialect {
  const name = "SQL Server (mssql)";
  const noWrite = (): never => refuse(name, "a lock, an update or a delete. Use TypeORM's EntityManager for it");
  return {
    ...withoutBooleans(name, SQL_SERVER_GAPS),
    nullIsSmallest: true,
    searchPattern: (text, search) => likePattern(text, search).replaceAll("[", "!["),
    limit: (limit, offset, isOrdered) =>
      isCap(limit) ? "" : (isOrdered ? "" : " ORDER BY 1") + standard.limit(limit, offset),
    lock: noWrite,
    writes: { ...standard.writes, update: noWrite, delete: noWrite },
  };
}

function oracle(): Dialect {
  return {
    ...withoutBooleans("Oracle (oracle)", ORACLE_GAPS),
    ordersNulls: true,
    list: (values, parameter, binder) =>
      values.length > 0 ? standard.list(values, parameter, binder) : "SELECT NULL FROM DUAL WHERE 1 = 0",
    // A statement that locks may have no limit.
    limit: (limit, offset) => (isCap(limit) ? "" : standard.limit(limit, offset)),
  };
}

export function general(type: string): Dialect {
  if (type === "mssql") return sqlServer();
  if (type === "oracle") return oracle();
  if (type === "mongodb") throw new TOError("toman writes SQL, so it cannot use a mongodb DataSource.");
  return {
    ...standard,
    name: type,
    lacks: ["rowTables", "groupByPosition"],
    limit: (limit) => (isCap(limit) ? "" : refuse(type, "a limit, an offset or a page. Use toQueryBuilder")),
  };
}
