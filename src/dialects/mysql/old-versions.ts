import { isNumeric } from "../../resolve/model/value-type";
import type { Dialect } from "../dialect";
import { jsonOperations } from "./json-paths";
import { placeholders } from "./lists";
import { operationsWith } from "./operations";
import { yielding } from "./row-tables";

function asDouble(sql: string): string {
  return `(${sql} + 0E0)`;
}

/** MySQL before 8.0.17 has no cast to a float. Before 8 it has no JSON_TABLE and no window functions either. */
export function forOldVersion(dialect: Dialect, version: string): Dialect {
  const [major = NaN, minor, patch = 0] = version.split(".").map(Number);
  if (!(major < 8 || (major === 8 && minor === 0 && patch < 17))) return dialect;
  const operations = operationsWith(asDouble);
  return {
    ...dialect,
    name: `MySQL ${version}`,
    ...(major < 8 && { lacks: ["windows", "rowTables"], rowTables: undefined }),
    operations: {
      ...operations,
      ...jsonOperations(false, version),
      // A bare aggregate's number would turn any text that is made from it into bytes.
      aggregate: (args, call) => {
        const sql = operations.aggregate(args, call);
        return isNumeric(call.type.kind) && !/^(min|max)/i.test(call.detail) ? `COALESCE(${sql})` : sql;
      },
      // The two sides of TRIM get each other's placeholders, so the fragment's character must not be one.
      trim: (args, call) => {
        const character = call.args[1];
        if (character?.op !== "literal" || args[1]!.startsWith("'")) return operations.trim(args, call);
        return operations.trim([args[0], yielding(`_utf8mb4 X'${Buffer.from(character.text).toString("hex")}'`)], call);
      },
      asRead: (args, call) =>
        call.type.kind === "float" ? asDouble(`CONCAT(${args[0]})`) : operations.asRead(args, call),
    },
    parameter: (placeholder, parameter) =>
      parameter.type.kind === "float" && parameter.use !== "assigned"
        ? asDouble(placeholder)
        : dialect.parameter(placeholder, parameter),
    // An assigned value has no cast.
    list: (values, parameter, binder) =>
      placeholders(values, parameter.type.kind === "float" ? { ...parameter, use: "assigned" } : parameter, binder),
  };
}
