import { TOQueryError } from "../../errors/errors";
import type { Assignment } from "../../resolve/classes/assignments";
import type { RelationAssignment } from "../../resolve/classes/relation-assignments";
import { fixedColumns } from "../../resolve/classes/row-address";
import { takenRelations, type WriteModel } from "../../resolve/classes/write-model";
import { isAutomatic, sameColumn, type Column } from "../../resolve/model/entity-model";
import { hasSubscriber } from "../../resolve/model/listeners";
import type { Expr } from "../../resolve/model/query-tree";
import { ROW_BAG } from "../../resolve/model/resolution";
import { equalToStored, primaryKeyOf } from "../../resolve/model/stored-values";
import { conjunctsOf, descendantsOf, parameterNames, staysInRow } from "../../resolve/model/tree-search";
import { typeOfColumn } from "../../resolve/model/value-type";
import { tokenOf } from "../../support/tokens";
import { compileBoundValue } from "../sql/bound-value";
import type { Planned } from "../sql/plans-by-value-kind";
import type { Repeatable } from "../sql/repeatable";
import { Selection } from "../sql/selection";
import type { Planning } from "../sql/sql-writer";
import type { Args } from "../sql/statement";
import { compileCells, type Cell } from "./insert-cells";
import type { ColumnValue } from "./row-change";
import { compileGuardCheck, insertGuards, isInexact, scopeConditions, type GuardCheck } from "./scope-guards";

/** What decides an insert's plan, beside its class. */
export interface InsertShape {
  readonly skipped: readonly number[];
  /** The conditions' parameters that are null or undefined. */
  readonly blank: readonly string[];
  /** The parameters that come from `params`. */
  readonly supplied: readonly string[];
}

function isSameList(a: readonly unknown[], b: readonly unknown[]): boolean {
  return a === b || (a.length === b.length && a.every((member, i) => member === b[i]));
}

export function isSameShape(a: InsertShape, b: InsertShape): boolean {
  return isSameList(a.skipped, b.skipped) && isSameList(a.blank, b.blank) && isSameList(a.supplied, b.supplied);
}

export interface InsertPlan extends Planned {
  readonly model: WriteModel;
  /** The assignments, and what `id` and the write's `where` fix: the new row must be one that they find. */
  readonly given: readonly ColumnValue[];
  /** Assignments to other rows, which may only hold what a TO reads from an absent one. */
  readonly elsewhere: readonly Assignment[];
  readonly cells: readonly Cell[];
  readonly relations: readonly RelationAssignment[];
  /** The fields whose own value the row is given. */
  readonly writtenFields: ReadonlySet<string>;
  /** Finds the new row by its key, where it meets the conditions that use `params`. Absent where it is bound to. */
  readonly rule: Repeatable | undefined;
  /** The columns that a scope fixes and the write gives too. The two values must be the same. */
  readonly contested: readonly { readonly column: Column; readonly agree: (args: Args) => boolean }[];
  readonly keyCheck: GuardCheck | undefined;
  /** Whether only the stored row can tell if it is in scope. */
  readonly mayLeaveScope: boolean;
}

export function refuseInsert({ read }: WriteModel, written: string, problem: string): never {
  throw new TOQueryError(
    `${read.source.name} cannot be inserted: ${written} ${problem}. Insert through a class whose write leaves it out.`,
  );
}

export function compileInsert(
  planning: Planning,
  model: WriteModel,
  { skipped, blank, supplied }: InsertShape,
): InsertPlan {
  const { root, query, scope } = model;
  const taken = model.assignments.filter((_, i) => !skipped.includes(i));
  const assignments = taken.filter(({ source }) => source === root);
  for (const { column, value, written } of assignments) {
    if (!column.isInsert) refuseInsert(model, written, "is declared with insert: false");
    if (descendantsOf([value]).some((part) => part.op === "column" && query.sources.includes(part.source)))
      refuseInsert(model, written, "is computed from a row that does not exist yet");
  }

  const equalities = fixedColumns(root, query.where);
  const given: ColumnValue[] = [...assignments];
  const met = new Set(equalities.filter(({ column }) => isAutomatic(column)).map(({ condition }) => condition));
  const fixing: Expr[] = [];
  for (const { column, value, condition } of equalities) {
    if (isAutomatic(column) || parameterNames([value]).some((name) => blank.includes(name))) continue;
    if (given.some((other) => sameColumn(other.column, column))) continue;
    given.push({ column, value: asAssigned(value) });
    if (column.isInsert) fixing.push(condition);
  }
  const scoping = takeScopeColumns(planning, model, given);
  const rules = query.where
    .flatMap(conjunctsOf)
    .filter((condition) => !met.has(condition) && parameterNames([condition]).some((name) => supplied.includes(name)));
  // What a condition gives the row meets it, unless a listener has its say or the condition also needs a join.
  const isBound = (rule: Expr): boolean => fixing.includes(rule) && staysInRow(rule, root);
  const mayBeAltered = model.read.source.listeners || hasSubscriber(root.entity, "Insert");
  const open = mayBeAltered ? rules : rules.filter((rule) => !isBound(rule));

  const relations = takenRelations(model, skipped);
  const names = given.flatMap(({ column, value }) =>
    value.op === "parameter" && !isAutomatic(column) && !column.isDiscriminator ? parameterNames([value]) : [],
  );
  return {
    model,
    given,
    elsewhere: taken.filter(({ source }) => source !== root),
    cells: compileCells(planning, root.entity, given),
    relations,
    writtenFields: new Set(
      [...names, ...relations.map(({ field }) => field.name)].filter((name) => !supplied.includes(name)),
    ),
    rule:
      open.length > 0
        ? new Selection().from(planning, { ...query, where: [...equalToStored(primaryKeyOf(root), ROW_BAG), ...open] })
        : undefined,
    ...scoping,
    keyCheck: compileGuardCheck(planning, insertGuards(planning, root.entity, given, scope.resolution)),
    loose: scope.resolution.loose,
  };
}

function asAssigned(value: Expr): Expr {
  return value.op === "parameter" ? { ...value, parameter: { ...value.parameter, use: "assigned" } } : value;
}

/** Adds the columns that scopes fix by equality to the given ones. */
function takeScopeColumns(
  planning: Planning,
  { root, scope }: WriteModel,
  given: ColumnValue[],
): Pick<InsertPlan, "contested" | "mayLeaveScope"> {
  const open = new Set(scopeConditions(root, scope.resolution));
  const contested = fixedColumns(root, [...open]).flatMap(({ column, value, condition }) => {
    if (isAutomatic(column) || !column.isInsert || column.isDiscriminator || column.asExpression) return [];
    const own = given.find((other) => sameColumn(other.column, column));
    const [mine, fixed] = [own?.value ?? value, value].map((expr) => compileBoundValue(asAssigned(expr), planning));
    if (mine && !isInexact(column)) open.delete(condition);
    if (!own) given.push({ column, value: asAssigned(value) });
    const spelt = (bound: unknown): string =>
      typeOfColumn(column).kind === "uuid" ? String(bound).toLowerCase() : String(tokenOf([bound]));
    const agree = (args: Args): boolean => spelt(fixed!(args)) === spelt(mine!(args)) && mine!(args) !== null;
    return own && mine ? [{ column, agree }] : [];
  });
  return { contested, mayLeaveScope: open.size > 0 };
}
