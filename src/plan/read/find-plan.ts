import type { Lock } from "../../dialects/dialect";
import { TOQueryError } from "../../errors/errors";
import type { ClassSource } from "../../resolve/classes/class-source";
import { resolveId } from "../../resolve/classes/id";
import { resolveRead } from "../../resolve/classes/read-model";
import { Resolution, type ResolveOptions } from "../../resolve/model/resolution";
import { parametersOf } from "../../resolve/model/tree-search";
import { isAggregated, yieldsAtMostOneRow } from "../../resolve/model/uniqueness";
import type { Planned } from "../sql/plans-by-value-kind";
import { Projection } from "../sql/projection";
import { buildSelect } from "../sql/query-builder";
import { SqlWriter, type Planning } from "../sql/sql-writer";
import type { Statement } from "../sql/statement";
import { compileReader, rootIdentity, type Reader } from "./reader";

export interface FindPlan extends Planned {
  readonly statement: Statement;
  readonly reader: Reader;
  /** The parameters of the `id` fragment. */
  readonly idNames: readonly string[];
}

export function compileFind(
  planning: Planning,
  source: ClassSource,
  lock: Lock | undefined,
  kindOf: ResolveOptions["kindOf"],
): FindPlan {
  const { dialect } = planning;
  const model = resolveRead(source, new Resolution(planning.catalog, { kindOf }));
  const { query } = model;
  const id = resolveId(model, { inFieldTerms: true });
  query.where.push(id);
  query.orderBy = [];
  if (lock && (query.distinct || isAggregated(query))) {
    throw new TOQueryError(
      `${source.name}: A query with distinct or group by has no single row to lock. Lock a plainer TO of the same row.`,
    );
  }

  const writer = new SqlWriter(planning);
  const projection = new Projection(writer, query);
  const reader = compileReader(model, projection, planning, rootIdentity(model, [id]));
  projection.complete();
  const locked = lock && (model.main.source().join === "left" ? query.sources[0]! : model.main.source());
  // Nothing enforces the key that a view declares.
  const single = yieldsAtMostOneRow(query) && query.sources.every(({ entity }) => entity.tableType !== "view");
  const sql =
    buildSelect(writer, query, projection.selected).getQuery() +
    // A second row is enough to know that the id is not unique.
    (single ? "" : dialect.limit("2", undefined)) +
    (locked ? dialect.lock(lock, writer.escape(locked.alias)) : "");
  const idNames = [...new Set(parametersOf([id]).map(({ name }) => name))];
  return {
    statement: writer.statement(sql, { ...projection.columns, single, byKey: single && !isAggregated(query) }),
    reader,
    idNames,
    loose: model.scope.resolution.loose,
  };
}
