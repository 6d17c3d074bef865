import type { RelationAssignment } from "../../resolve/classes/relation-assignments";
import { addressOf, type FixedColumn } from "../../resolve/classes/row-address";
import { takenRelations, type WriteModel } from "../../resolve/classes/write-model";
import { sameColumn, sameTable, type Entity } from "../../resolve/model/entity-model";
import { canBeEmptied, isTree } from "../../resolve/model/foreign-keys";
import type { Expr, Source } from "../../resolve/model/query-tree";
import { bareSource, primaryKeyOf } from "../../resolve/model/stored-values";
import { emptyQuery } from "../../resolve/model/tree-nodes";
import { descendantsOf, parameterNames, staysInRow } from "../../resolve/model/tree-search";
import { fixedBy, rowIdentity } from "../../resolve/model/uniqueness";
import { typeOfColumn } from "../../resolve/model/value-type";
import { compileBoundValue } from "../sql/bound-value";
import type { Planned } from "../sql/plans-by-value-kind";
import type { Repeatable } from "../sql/repeatable";
import { Selection } from "../sql/selection";
import type { Planning } from "../sql/sql-writer";
import type { Args, Statement } from "../sql/statement";
import { repeatableChange, type RowChange, type WriteKind } from "./row-change";
import { compileTarget, isLocal, valueToStore, type Setting, type Target } from "./target-plan";
import { keepsStored } from "./write-back";

/**
 * An update or a delete. It is one statement where its id is the primary key and it stays in its own row. Any other
 * finds and locks its row first, and then changes each row by its key.
 */
export interface WritePlan extends Planned {
  readonly model: WriteModel;
  /** The one statement, where a single TO can be written by it with no transaction around. */
  readonly direct: Statement | undefined;
  /** The same change where it goes by any unique key. Only a count of its rows proves that the key is enforced. */
  readonly inPlace: Repeatable | undefined;
  /** The same for a parent whose relations follow. It locks the row, and an integer key needs no reading. */
  readonly ofParent: Repeatable | undefined;
  /** Present where writes of different keys cannot affect each other, so that they may run together. */
  readonly address: RowAddress | undefined;
  readonly locator: Repeatable;
  /** Where the locator says whether the TO's version is the root's. */
  readonly isCurrent: number | undefined;
  /** The root first. */
  readonly targets: readonly [Target, ...Target[]];
  /** The relations to write after the row, or to empty before it is deleted. */
  readonly relations: readonly RelationAssignment[];
  /** Finds the located row in the transaction's snapshot, under the TO's version. Absent where that is not needed or known. */
  readonly inSnapshot: Repeatable | undefined;
  readonly idNames: readonly string[];
}

export interface RowAddress {
  /** Tells the unique keys of a table apart. */
  readonly name: string;
  readonly of: (args: Args) => unknown[];
}

/** `skipped` holds the positions of the assignments that are left out. */
export function compileWrite(
  planning: Planning,
  model: WriteModel,
  kind: WriteKind,
  skipped: readonly number[],
): WritePlan {
  const { dialect } = planning;
  const { query, root, scope } = model;
  const settings = (kind === "delete" ? [] : model.assignments.filter((_, i) => !skipped.includes(i))).map(
    (assignment): Setting => ({ ...assignment, keeps: keepsStored(planning, scope, assignment) }),
  );
  const selection = new Selection();
  const sources = [...new Set([root, ...settings.map(({ source }) => source)])];
  const targets = sources.map((source) => compileTarget(planning, model, kind, source, settings, selection)) as [
    Target,
    ...Target[],
  ];
  const [{ version, links, movesNode, guards, mayLeaveScope, throughEntity }] = targets;
  const isCurrent = version && selection.flag(version.condition);
  // Through a to-many join one row may match many times, so two matches prove nothing there.
  const mayRepeat = !rowIdentity(query)?.every(fixedBy(query, primaryKeyOf(root)));
  const locator = selection.from(planning, query, {
    limit: mayRepeat ? "" : dialect.limit("2", undefined),
    lock: dialect.lock("update", planning.driver.escape(root.alias)),
  });

  const relations =
    kind === "delete" ? model.relations.filter((one) => goesWithRow(one, root.entity)) : takenRelations(model, skipped);
  const key = addressOf(root, query.where);
  const isPlain = targets.length === 1 && !movesNode && settings.every((setting) => isLocal(setting, settings));
  const change: RowChange = {
    kind,
    source: root,
    set: settings.map((setting) => ({ column: setting.column, value: valueToStore(setting) })),
    where: [...query.where, ...root.on, ...(version ? [version.condition] : [])],
  };
  const guarding = guards.map(({ condition }) => condition);
  const staysInPlace =
    key &&
    isPlain &&
    !throughEntity &&
    !mayLeaveScope &&
    links.length === 0 &&
    root === query.sources[0] &&
    change.where.every((condition) => staysInRow(condition, root)) &&
    (dialect.writes.readsChangedTable ||
      !readsOtherRows([...guarding, ...settings.flatMap(({ keeps }) => keeps ?? [])], root));
  const statement = staysInPlace
    ? repeatableChange(planning, { ...change, where: [...change.where, ...guarding] })
    : undefined;
  const inPlace = relations.length === 0 ? statement : undefined;
  const { primaryColumns } = root.entity;
  const isByPrimaryKey =
    key?.length === primaryColumns.length && key.every(({ column }, i) => sameColumn(column, primaryColumns[i]));
  const changesKey = settings.some(
    ({ column }) => column.isPrimary || key?.some((part) => sameColumn(part.column, column)),
  );
  // One row's link is then another row's too.
  const assignsBothSides =
    kind === "update" &&
    relations.some(({ relation }) => relations.some((other) => other.relation === relation.inverseRelation));
  const isIndependent = key && isPlain && !changesKey && !assignsBothSides && !readsOtherRows(query.where, root);
  const isKeyAtHand =
    isIndependent &&
    isByPrimaryKey &&
    !isTree(root.entity) &&
    key.every(({ column }) => typeOfColumn(column).kind === "integer");
  return {
    model,
    direct: isByPrimaryKey ? inPlace?.one : undefined,
    inPlace,
    ofParent: isKeyAtHand && kind === "update" && !inPlace && guards.length === 0 ? statement : undefined,
    address: isIndependent ? rowAddress(planning, key) : undefined,
    locator,
    isCurrent,
    targets,
    relations,
    inSnapshot:
      version && relations.length > 0 && dialect.writes.latest
        ? new Selection().from(planning, {
            ...emptyQuery(),
            sources: [bareSource(root.entity, root.alias)],
            where: [...targets[0].change.where],
          })
        : undefined,
    idNames: parameterNames(query.where),
    loose: scope.resolution.loose,
  };
}

/** A soft delete can be undone, so it takes only what can be brought back with it. */
function goesWithRow({ relation, ref }: RelationAssignment, { deleteDateColumn }: Entity): boolean {
  if (deleteDateColumn) return !!ref.owned && !!relation.inverseEntityMetadata.deleteDateColumn;
  if (ref.owned || relation.isManyToMany) return !!ref.owned;
  return canBeEmptied(relation.inverseRelation!) && relation.inverseRelation!.onDelete !== "CASCADE";
}

/** Whether the expressions read other rows of the root's table. */
function readsOtherRows(exprs: readonly Expr[], root: Source): boolean {
  return descendantsOf(exprs).some((part) => {
    const sources = part.op === "subquery" ? part.query.sources : part.op === "column" ? [part.source] : [];
    return sources.some((source) => source !== root && sameTable(source.entity, root.entity));
  });
}

function rowAddress(planning: Planning, key: readonly FixedColumn[]): RowAddress {
  const parts = key.map(({ value }) => compileBoundValue(value, planning)!);
  return { name: key.map(({ column }) => column.databaseName).join(), of: (args) => parts.map((part) => part(args)) };
}
