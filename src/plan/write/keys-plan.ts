import { TOQueryError } from "../../errors/errors";
import type { WriteModel } from "../../resolve/classes/write-model";
import { requireSortable } from "../../resolve/model/grouping";
import type { ResolveOptions } from "../../resolve/model/resolution";
import { primaryKeyOf } from "../../resolve/model/stored-values";
import { constantOf } from "../../resolve/model/tree-search";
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
}

export function compileKeys(
  planning: Planning,
  { read, twin, root }: WriteModel,
  shape: ListShape,
  kindOf: ResolveOptions["kindOf"],
): KeysPlan {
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
  return {
    statement: rowsStatement(writer, query, projection, shape, lock),
    isNarrowed: [...added, ...query.having.slice(read.query.having.length)].some(
      (condition) => constantOf(condition) !== true,
    ),
    loose: model.scope.resolution.loose,
  };
}
