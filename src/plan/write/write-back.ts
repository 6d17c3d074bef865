import { escapeTable } from "../../dialects/identifiers";
import type { Assignment } from "../../resolve/classes/assignments";
import { sameTable, type Column, type Relation } from "../../resolve/model/entity-model";
import type { Expr, Source } from "../../resolve/model/query-tree";
import { and, call, choose, columnOf, compareExact, integer, isNull, or } from "../../resolve/model/tree-nodes";
import { isBlank } from "../../values/blanks";
import type { Planning } from "../sql/sql-writer";
import { derived, readsAsGiven } from "./lossy-reads";

/**
 * Reading loses some things: NULL behind a default, a key to a soft-deleted row, microseconds. Where a field
 * holds what it would read from the stored value, the column keeps that value.
 */
export function keepingUnseen(planning: Planning, { source, column, value, echo }: Assignment): Expr {
  if (!echo || value.op !== "parameter" || value.type.kind === "other") return value;
  const { parameter } = value;
  const stored = columnOf(source, column);
  const reasons: Expr[] = [];

  const unseen = [
    ...(echo.options.default === undefined ? [] : [isNull(stored)]),
    ...(echo.hiddenBy ? [pointsAtDeleted(planning, source, echo.hiddenBy)] : []),
  ];
  if (unseen.length > 0) {
    const blank = derived(parameter, "blank", { kind: "integer", nullable: false }, (given) =>
      Number(isBlank(parameter, echo.options, given)),
    );
    reasons.push(and([compareExact("=", blank, integer(1)), or(unseen)]));
  }
  reasons.push(...readsAsGiven(planning, stored, value));
  return reasons.length > 0 ? choose(or(reasons), stored, value) : value;
}

function pointsAtDeleted({ driver }: Planning, source: Source, { inverseEntityMetadata, joinColumns }: Relation): Expr {
  const name = (column: Column | undefined): string => driver.escape(column!.databaseName);
  const [near, far] = [source.alias, `${source.alias}_deleted`].map((alias) => driver.escape(alias));
  const keys = joinColumns.map(({ referencedColumn }) => name(referencedColumn));
  // MySQL reads the table that it updates only through a copy, which DISTINCT forces.
  const select = sameTable(source.entity, inverseEntityMetadata) ? "SELECT DISTINCT" : "SELECT";
  const table = escapeTable(driver, inverseEntityMetadata.tablePath);
  const deleted = `${select} ${keys.join(", ")} FROM ${table} WHERE ${name(inverseEntityMetadata.deleteDateColumn)} IS NOT NULL`;
  const matches = joinColumns.map((column, i) => `${far}.${keys[i]} = ${near}.${name(column)}`);
  const sql = `EXISTS (SELECT 1 FROM (${deleted}) ${far} WHERE ${matches.join(" AND ")})`;
  return call("sql", [], { kind: "boolean", nullable: false }, sql);
}
