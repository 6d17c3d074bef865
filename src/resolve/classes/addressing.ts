import { holdsForeignKey, sameColumn, type Column, type Relation } from "../model/entity-model";
import { clearedColumns } from "../model/foreign-keys";
import type { Expr } from "../model/query-tree";
import { OWN_BAG } from "../model/resolution";
import { equalToStored, storedValue } from "../model/stored-values";
import { columnOf } from "../model/tree-nodes";
import { parameterNames } from "../model/tree-search";
import { typeOfColumn } from "../model/value-type";
import type { Assignment } from "./assignments";
import { addressOf, fixedColumns } from "./row-address";
import type { WriteModel } from "./write-model";

/**
 * How a write departs from what its class says, as part of a graph or of a query's update. The values of `anchored`, and
 * then of `assigned`, are exact ones in toman's own bag.
 */
export interface Addressing {
  /** Columns that toman itself fixes, such as a child's key to its parent. The class's own say on them is dropped. */
  readonly anchored: readonly Column[];
  readonly assigned?: readonly Column[];
  /** The relation that leads back to the parent, which the class may not assign. */
  readonly back?: Relation | undefined;
  /** Present where there is no TO, and the anchors are the row's key: the names that `params` supplies. */
  readonly byKey?: { readonly supplied: readonly string[]; readonly fields: readonly string[] };
  /** Whether the version advances without being checked. */
  readonly unversioned?: boolean;
}

export function nameOfAddressing({ anchored, assigned, back, byKey, unversioned }: Addressing): string {
  const names = [anchored, assigned ?? []].map((columns) => columns.map(({ databaseName }) => databaseName));
  return JSON.stringify([names, back?.propertyPath, byKey, unversioned]);
}

/** What a class would have said of an anchored column. */
export interface Claim {
  readonly position: number;
  readonly value: Expr;
  /** Whether it is part of the TO's id. */
  readonly identifies: boolean;
}

export function readdressed(model: WriteModel, addressing: Addressing): WriteModel {
  const { root, query, read } = model;
  const { anchored, assigned = [], back, byKey } = addressing;
  const positionOf = (column: Column): number => anchored.findIndex((other) => sameColumn(other, column));
  const isField = (name: string): boolean => read.fields.some((field) => field.name === name);
  const fixed = fixedColumns(root, model.idConditions);
  const address = addressOf(root, model.idConditions) ?? [];

  // With no TO, a condition that picks the TO's row goes. An access rule stays.
  const picksRow = (condition: Expr, isOfId: boolean): boolean => {
    if (!byKey) return isOfId && fixed.some((one) => one.condition === condition && positionOf(one.column) >= 0);
    const open = parameterNames([condition]).filter((name) => !byKey.supplied.includes(name));
    if (!isOfId) return open.some((name) => isField(name) && !byKey.fields.includes(name));
    return open.some(isField) || (open.length > 0 && address.some((part) => part.condition === condition));
  };
  const idConditions = [
    ...equalToStored(
      anchored.map((column) => columnOf(root, column)),
      OWN_BAG,
    ),
    ...model.idConditions.filter((condition) => !picksRow(condition, true)),
  ];
  const own = query.where.filter((condition) => !model.idConditions.includes(condition) && !picksRow(condition, false));
  query.where.splice(0, Infinity, ...idConditions, ...own);

  const isDropped = ({ source, column }: Assignment): boolean => source === root && !byKey && positionOf(column) >= 0;
  const claim = ({ column, value }: Pick<Assignment, "column" | "value">, identifies: boolean): Claim[] =>
    positionOf(column) >= 0 && parameterNames([value]).some(isField)
      ? [{ position: positionOf(column), value, identifies }]
      : [];
  const repointing = assigned.map((column, i) => ({
    source: root,
    column,
    value: storedValue(OWN_BAG, anchored.length + i, typeOfColumn(column), "assigned"),
    written: column.propertyPath,
  }));
  return {
    ...model,
    addressing,
    idConditions,
    claims: [
      ...fixed.flatMap((one) => claim(one, true)),
      ...model.assignments.filter(isDropped).flatMap((one) => claim(one, false)),
    ],
    assignments: assigned.length > 0 ? repointing : model.assignments.filter((assignment) => !isDropped(assignment)),
    relations: model.relations.filter(
      ({ relation }) => !leadsToAnchor(addressing, relation) && relation.propertyPath !== back?.propertyPath,
    ),
  };
}

/** Whether the anchors are the relation's foreign key. */
export function leadsToAnchor({ anchored, byKey }: Addressing, relation: Relation): boolean {
  const isAnchored = (column: Column): boolean => anchored.some((other) => sameColumn(other, column));
  return !byKey && holdsForeignKey(relation) && clearedColumns(relation).every(isAnchored);
}
