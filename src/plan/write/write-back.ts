import type { Assignment } from "../../resolve/classes/assignments";
import { AliasScope } from "../../resolve/model/alias-scope";
import type { Relation } from "../../resolve/model/entity-model";
import type { Expr, Source } from "../../resolve/model/query-tree";
import { and, columnOf, compareExact, exists, integer, isNull, not, or } from "../../resolve/model/tree-nodes";
import { isBlank } from "../../values/blanks";
import type { Planning } from "../sql/sql-writer";
import { derived, readsAsGiven } from "./lossy-reads";

/**
 * Reading loses some things: NULL behind a default, a key to a hidden row, microseconds. This is the condition under
 * which a field holds what it would read from the stored value, so that the column keeps that value.
 */
export function keepsStored(
  planning: Planning,
  scope: AliasScope,
  { source, column, value, echo }: Assignment,
): Expr | undefined {
  if (!echo || value.op !== "parameter" || value.type.kind === "other") return undefined;
  const { parameter } = value;
  const stored = columnOf(source, column);
  const reasons: Expr[] = [];

  const unseen = [
    ...(echo.options.default === undefined ? [] : [isNull(stored)]),
    ...(echo.hiddenBy ? [pointsAtHidden(scope, source, echo.hiddenBy, echo.seesDeleted)] : []),
  ];
  if (unseen.length > 0) {
    const blank = derived(parameter, "blank", { kind: "integer", nullable: false }, (given) =>
      Number(isBlank(parameter, echo.options, given)),
    );
    reasons.push(and([compareExact("=", blank, integer(1)), or(unseen)]));
  }
  reasons.push(...readsAsGiven(planning, stored, value));
  return reasons.length > 0 ? or(reasons) : undefined;
}

/** Also true of a key that is null, which is then kept as the null that it is. */
function pointsAtHidden(outer: AliasScope, source: Source, relation: Relation, seesDeleted = false): Expr {
  const scope = new AliasScope(outer.resolution, outer, seesDeleted ? { ...outer.sight, deleted: true } : outer.sight);
  scope.addRelation(source, relation, relation.propertyName, "inner");
  scope.query.select = [integer(1)];
  return not(exists(scope.query));
}
