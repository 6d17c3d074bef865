import { TOQueryError } from "../../errors/errors";
import { addressOf } from "../../resolve/classes/row-address";
import type { WriteModel } from "../../resolve/classes/write-model";
import { requireSortable } from "../../resolve/model/grouping";
import type { Parameter } from "../../resolve/model/query-tree";
import type { ResolveOptions } from "../../resolve/model/resolution";
import { primaryKeyOf } from "../../resolve/model/stored-values";
import { constantOf, parameterNames, parametersOf } from "../../resolve/model/tree-search";
import { isAggregated } from "../../resolve/model/uniqueness";
import { resolveList, rowsStatement, type ListShape } from "../read/list-plan";
import type { Planned } from "../sql/plans-by-value-kind";
import { Projection } from "../sql/projection";
import { SqlWriter, type Planning } from "../sql/sql-writer";
import type { Statement } from "../sql/statement";

/** Finds and locks the primary keys of a query's rows. */
export interface KeysPlan extends Planned {
  readonly statement: Statement;
  /** Whether the query was given a condition that could be false. */
  readonly isNarrowed: boolean;
  /** The query's parameters that `id` would take for a TO's key. */
  readonly keyLookalikes: readonly Parameter[];
}

export function compileKeys(
  planning: Planning,
  write: WriteModel,
  shape: ListShape,
  kindOf: ResolveOptions["kindOf"],
): KeysPlan {
  const { read, twin, root } = write;
  const { name } = read.source;
  const refuse = (problem: string): never => {
    throw new TOQueryError(
      `${name}: A query's update or delete needs each row to be one ${root.entity.name}. ${problem}`,
    );
  };
  if (!twin) refuse("Its read fragment does not read that entity.");
  const { model, added } = resolveList(planning, read.source, shape, kindOf);
  const { query } = model;
  const source = query.sources[read.query.sources.indexOf(twin!)]!;
  const key = primaryKeyOf(source);
  for (const column of key) requireSortable(query, column, refuse);
  if (!shape.limited && !shape.offset)
    query.orderBy = key.map((expr) => ({ expr, descending: false, nullsFirst: false }));

  const writer = new SqlWriter(planning);
  const projection = new Projection(writer, query);
  for (const column of key) projection.exact(column);
  projection.complete();
  const canLock = !query.distinct && !isAggregated(query) && source.join !== "left";
  const lock = canLock ? planning.dialect.lock("update", writer.escape(source.alias)) : "";
  const picking = namesPickingRow(write);
  return {
    keyLookalikes: parametersOf(query.where).filter((parameter) => picking.includes(parameter.name)),
    statement: rowsStatement(writer, query, projection, shape, lock),
    isNarrowed: [...added, ...query.having.slice(read.query.having.length)].some(
      (condition) => constantOf(condition) !== true,
    ),
    loose: model.scope.resolution.loose,
  };
}

/** The parameters that only pick a row. A part of a composite key, such as a tenant, may be an access rule too. */
function namesPickingRow({ root, idConditions, query }: WriteModel): string[] {
  const address = addressOf(root, idConditions) ?? [];
  const picking = address.filter(({ column }) => address.length === 1 || column.isGenerated);
  const guarding = parameterNames(query.where.filter((one) => !picking.some(({ condition }) => condition === one)));
  return parameterNames(picking.map(({ value }) => value)).filter((name) => !guarding.includes(name));
}
