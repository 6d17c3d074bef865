import type { Row } from "../../dialects/drivers/driver";
import { resolveRead } from "../../resolve/classes/read-model";
import { arrivalOf, restrictToParent } from "../../resolve/classes/ref-target";
import type { RelatedKey } from "../../resolve/classes/related-keys";
import type { RelationAssignment } from "../../resolve/classes/relation-assignments";
import { AliasScope } from "../../resolve/model/alias-scope";
import { linkOf, type Column, type Entity, type Relation } from "../../resolve/model/entity-model";
import { clearedColumns, isSharedColumn } from "../../resolve/model/foreign-keys";
import { addGroupKeys } from "../../resolve/model/grouping";
import type { Query, Source } from "../../resolve/model/query-tree";
import { OWN_BAG, Resolution, ROW_BAG, type ResolveOptions } from "../../resolve/model/resolution";
import { bareSource, equalToStored, primaryKeyOf, storedValue } from "../../resolve/model/stored-values";
import { columnOf, compareExact, emptyQuery, isNull, not, NULL } from "../../resolve/model/tree-nodes";
import { isAggregated } from "../../resolve/model/uniqueness";
import { typeOfColumn } from "../../resolve/model/value-type";
import type { Planned } from "../sql/plans-by-value-kind";
import type { Repeatable } from "../sql/repeatable";
import { Selection } from "../sql/selection";
import type { Planning } from "../sql/sql-writer";
import { compileCells, type Cell } from "./insert-cells";
import { repeatableChange } from "./row-change";

/** Related rows are read as their primary key, and then the columns that meet the parent's or the junction's. */
export class RelatedRows {
  constructor(
    readonly statement: Repeatable,
    private readonly positions: { readonly key: number[]; readonly far: number[]; readonly named: number[][] },
  ) {}

  read(row: Row): RelatedRow {
    const { key, far, named } = this.positions;
    const at = (positions: readonly number[]): Row => positions.map((position) => row[position]);
    return { key: at(key), far: at(far), named: named.map(at) };
  }
}

export interface RelatedRow {
  readonly key: Row;
  readonly far: Row;
  /** Its values for each key by which an element may name it. */
  readonly named: readonly Row[];
}

export interface RelatedPlan extends Planned {
  readonly rows: RelatedRows;
}

function farColumns(relation: Relation): Column[] {
  const { pairs, junction } = linkOf(relation);
  return (junction ?? { pairs }).pairs.map(({ far }) => far);
}

function compileRows(
  planning: Planning,
  query: Query,
  source: Source,
  relation: Relation,
  keys: readonly RelatedKey[],
  lock: string,
): RelatedRows {
  const selection = new Selection();
  const select = (columns: readonly Column[]): number[] =>
    columns.map((column) => {
      if (isAggregated(query)) addGroupKeys(query, [columnOf(source, column)]);
      return selection.exact(columnOf(source, column));
    });
  const positions = {
    key: select(source.entity.primaryColumns),
    far: select(farColumns(relation)),
    named: keys.map((key) => select(key.map(({ column }) => column))),
  };
  return new RelatedRows(selection.from(planning, query, { lock }), positions);
}

/** The rows that the field would read for a parent, whose key is in toman's own bag. */
export function compileMembers(
  planning: Planning,
  { ref, relation }: RelationAssignment,
  keys: readonly RelatedKey[],
  isLatest: boolean,
  kindOf: ResolveOptions["kindOf"],
): RelatedPlan {
  const model = resolveRead(ref.target, new Resolution(planning.catalog, { kindOf }));
  restrictToParent(model, ref);
  // Only a `having` makes groups decide which rows are read.
  const { query: read } = model;
  const query = {
    ...read,
    distinct: false,
    select: [],
    orderBy: [],
    groupBy: read.having.length > 0 ? read.groupBy : [],
  };
  const lock = isLatest ? planning.dialect.writes.latest : "";
  return {
    rows: compileRows(planning, query, arrivalOf(model, ref, ref.route!), relation, keys, lock),
    loose: model.scope.resolution.loose,
  };
}

/** The rows that an element's key names, whoever their parent is. `within` must equal that part of the parent's key. */
export function compileLookup(
  planning: Planning,
  relation: Relation,
  key: RelatedKey,
  within: (column: Column) => boolean,
  kindOf: ResolveOptions["kindOf"],
): RelatedPlan {
  const resolution = new Resolution(planning.catalog, { kindOf });
  const aliases = new AliasScope(resolution);
  const source = aliases.addEntity(relation.inverseEntityMetadata, "related", "inner");
  const { query } = aliases;
  for (const { column, parameter } of key) {
    const value = { op: "parameter", parameter, type: parameter.type, key: `:${parameter.name}` } as const;
    query.where.push(compareExact("=", columnOf(source, column), value));
  }
  farColumns(relation).forEach((column, i) => {
    if (within(column)) query.where.push(...equalToStored([columnOf(source, column)], OWN_BAG, [i]));
  });
  return { rows: compileRows(planning, query, source, relation, [], ""), loose: resolution.loose };
}

/** A many-to-many's link rows. The parent's key is in toman's own bag, and the related row's in the row bag. */
export interface JunctionPlan extends Planned {
  readonly entity: Entity;
  readonly cells: readonly Cell[];
  readonly remove: Repeatable;
}

export function compileJunction(planning: Planning, relation: Relation): JunctionPlan {
  const { pairs, junction } = linkOf(relation);
  const link = bareSource(junction!.entity, "link");
  const sides = [
    { bag: OWN_BAG, columns: pairs.map(({ far }) => far) },
    { bag: ROW_BAG, columns: junction!.pairs.map(({ near }) => near) },
  ];
  const values = sides.flatMap(({ bag, columns }) =>
    columns.map((column, i) => ({ column, value: storedValue(bag, i, typeOfColumn(column), "assigned") })),
  );
  const where = sides.flatMap(({ bag, columns }) =>
    equalToStored(
      columns.map((column) => columnOf(link, column)),
      bag,
    ),
  );
  return {
    entity: link.entity,
    cells: compileCells(planning, link.entity, values),
    remove: repeatableChange(planning, { kind: "delete", source: link, set: [], where }),
    loose: [],
  };
}

/** Sets an owned one-to-one's foreign key, from toman's own bag, on the row whose key is in the row bag. */
export function compileHold(
  planning: Planning,
  entity: Entity,
  relation: Relation,
): Planned & { statement: Repeatable } {
  const source = bareSource(entity, "holder");
  const set = relation.joinColumns.flatMap((column, i) =>
    isSharedColumn(relation, column)
      ? []
      : [{ column, value: storedValue(OWN_BAG, i, typeOfColumn(column), "assigned") }],
  );
  const where = equalToStored(primaryKeyOf(source), ROW_BAG);
  return { statement: repeatableChange(planning, { kind: "update", source, set, where, isSequel: true }), loose: [] };
}

/** Empties the foreign key of the soft-deleted rows that point at the key in toman's own bag. */
export function compileVacate(planning: Planning, relation: Relation): Planned & { statement: Repeatable } {
  const source = bareSource(relation.entityMetadata, "replaced");
  const set = clearedColumns(relation).map((column) => ({ column, value: NULL }));
  const where = [
    ...equalToStored(
      relation.joinColumns.map((column) => columnOf(source, column)),
      OWN_BAG,
    ),
    not(isNull(columnOf(source, source.entity.deleteDateColumn!))),
  ];
  return { statement: repeatableChange(planning, { kind: "update", source, set, where, isSequel: true }), loose: [] };
}

/** Locks the child whose key is in the row bag, unless it is deleted, and reads its key to its parent. */
export function compileChildLock(planning: Planning, relation: Relation): Planned & { statement: Repeatable } {
  const source = bareSource(relation.inverseEntityMetadata, "child");
  const { deleteDateColumn } = source.entity;
  const selection = new Selection();
  for (const column of farColumns(relation)) selection.exact(columnOf(source, column));
  const where = [
    ...equalToStored(primaryKeyOf(source), ROW_BAG),
    ...(deleteDateColumn ? [isNull(columnOf(source, deleteDateColumn))] : []),
  ];
  const lock = planning.dialect.lock("update", planning.driver.escape(source.alias));
  return { statement: selection.from(planning, { ...emptyQuery(), sources: [source], where }, { lock }), loose: [] };
}

/** Reads columns in exact form, from a locked row whose key is in the row bag. */
export function compileExactRead(
  planning: Planning,
  entity: Entity,
  columns: readonly Column[],
): Planned & { statement: Repeatable } {
  const source = bareSource(entity, "written");
  const selection = new Selection();
  for (const column of columns) selection.exact(columnOf(source, column));
  const query = { ...emptyQuery(), sources: [source], where: equalToStored(primaryKeyOf(source), ROW_BAG) };
  return { statement: selection.from(planning, query, { lock: planning.dialect.writes.latest }), loose: [] };
}
