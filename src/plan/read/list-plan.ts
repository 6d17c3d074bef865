import type { ObjectLiteral, SelectQueryBuilder } from "typeorm";
import { labelOfEnum } from "../../dialects/enums";
import { requestError } from "../../errors/blame";
import type { FieldSelection } from "../../language/field-selection";
import { parseSort, type FilterNode } from "../../language/filter";
import type { Fragment } from "../../language/fragment";
import { parseOrder, parseRestriction, parseSelect } from "../../language/parser";
import type { ClassSource } from "../../resolve/classes/class-source";
import { resolveRead, type ReadModel } from "../../resolve/classes/read-model";
import { allFields } from "../../resolve/classes/subtypes";
import { Resolver } from "../../resolve/expressions/resolver";
import { resolveOrder } from "../../resolve/expressions/select";
import type { Expr, Query } from "../../resolve/model/query-tree";
import { OWN_BAG, Resolution, SCOPE_BAG, type ResolveOptions } from "../../resolve/model/resolution";
import { and } from "../../resolve/model/tree-nodes";
import { isFixed } from "../../resolve/model/tree-search";
import { isAggregated, rowIdentity } from "../../resolve/model/uniqueness";
import { isComparable } from "../../resolve/model/value-type";
import { applyFilter, resolveSort } from "../../resolve/requests/filter-and-sort";
import { checkSelection, dropUnusedJoins, selectedFields } from "../../resolve/requests/selections";
import type { Values } from "../../support/objects";
import { namedParameters } from "../sql/named-parameters";
import { kindsIn, type Planned } from "../sql/plans-by-value-kind";
import { Projection } from "../sql/projection";
import { buildSelect } from "../sql/query-builder";
import { SqlWriter, type Planning } from "../sql/sql-writer";
import type { Args, Statement } from "../sql/statement";
import { describeOrder, describeSort, type CursorFormat } from "./cursor";
import { breakTies, orderTiesByJson, startAfter, type PageStart } from "./ordering";
import { compileReader, rootIdentity, type Reader } from "./reader";

/** One refinement of a query. Its values are in the bag that `bagOfStep` gives. */
export type Step =
  | { readonly kind: "where" | "orderBy" | "sort"; readonly text: string }
  | { readonly kind: "filter"; readonly filter: FilterNode };

const NOTHING: FieldSelection = { fields: new Map(), key: "" };

export function bagOfStep(index: number): number {
  return SCOPE_BAG + 1 + index;
}

/** All that decides a list's SQL. */
export interface ListShape {
  readonly steps: readonly Step[];
  readonly selection?: FieldSelection | undefined;
  readonly withDeleted: boolean;
  readonly limited: boolean;
  readonly offset: boolean;
  /** `rows` puts ties in a lasting order when it is cut; `page` also reads each row's keys. */
  readonly purpose: "rows" | "single" | "page" | "count";
  readonly start?: PageStart | undefined;
  /** A page also reads the stored bytes of its keys. */
  readonly keyBytes?: boolean | undefined;
  /** A walk that began in 0.1 goes on in that release's order, or it would skip and repeat rows. */
  readonly enumsAsText?: boolean | undefined;
}

export interface ListPlan extends Planned {
  readonly statement: Statement;
  readonly reader: Reader;
  readonly cursor: CursorFormat;
}

export interface ResolvedList {
  readonly model: ReadModel;
  /** The order in words that outlast a release, for a cursor to be checked against. */
  readonly order: string;
  /** The conditions that the steps added. */
  readonly added: readonly Expr[];
}

export function resolveList(
  planning: Planning,
  source: ClassSource,
  shape: ListShape,
  kindOf: ResolveOptions["kindOf"],
): ResolvedList {
  const model = resolveRead(source, new Resolution(planning.catalog, { withDeleted: shape.withDeleted, kindOf }));
  const { query, scope, named } = model;
  const read = source.fragment("read")!;
  let order = describeOrder(read, parseSelect(read).orderBy);
  const ownConditions = query.where.length;
  shape.steps.forEach((step, i) => {
    if (step.kind === "filter") return applyFilter(model, step.filter, bagOfStep(i));
    if (step.kind === "sort") {
      const terms = parseSort(step.text, source.name);
      [query.orderBy, order] = [resolveSort(model, terms), describeSort(terms)];
      return;
    }
    const fragment: Fragment = { text: step.text, label: `${source.name} ${step.kind}` };
    const { where, orderBy } =
      step.kind === "where" ? parseRestriction(fragment) : { where: undefined, orderBy: parseOrder(fragment) };
    const resolver = new Resolver(scope, fragment, bagOfStep(i));
    if (where) query.where.push(resolver.rowCondition(where, "where"));
    if (orderBy.length > 0)
      [query.orderBy, order] = [resolveOrder(resolver.naming(named), orderBy), describeOrder(fragment, orderBy)];
  });

  const isCut = shape.purpose === "page" || (shape.purpose === "rows" && shape.limited) || shape.offset;
  if (shape.purpose === "count") query.orderBy = [];
  else if (isCut || query.orderBy.length > 0) breakTies(query);
  if (isCut) {
    query.orderBy = query.orderBy.flatMap((term) =>
      planning.dialect
        .sortKeys((shape.enumsAsText && labelOfEnum(term.expr)) || term.expr)
        .map((expr) => ({ ...term, expr })),
    );
  }
  const { selection } = shape;
  if (selection) checkSelection(model, selection);
  if (shape.purpose === "count") dropUnusedJoins(model, []);
  else if (selection) dropUnusedJoins(model, selectedFields(allFields(model), selection));
  return { model, order, added: query.where.slice(ownConditions) };
}

export function compileList(
  planning: Planning,
  source: ClassSource,
  shape: ListShape,
  kindOf: ResolveOptions["kindOf"],
): ListPlan {
  const { model, order, added } = resolveList(planning, source, shape, kindOf);
  const { query, scope } = model;
  const { start } = shape;
  if (start && start.forms.length !== query.orderBy.length)
    throw requestError(source.name, "The cursor was made under another sort.");
  if (start) startAfter(query, scope.resolution, start, planning.dialect.comparesRows);

  const writer = new SqlWriter(planning);
  const projection = new Projection(writer, query);
  const reader = compileReader(
    model,
    projection,
    planning,
    rootIdentity(model, added),
    shape.purpose === "count" ? NOTHING : shape.selection,
  );
  const keys =
    shape.purpose === "page"
      ? query.orderBy.map(({ expr }) => ({
          position: projection.exact(expr),
          type: expr.type,
          bytes: shape.keyBytes ? projection.add(planning.dialect.bytesOfText!(writer.write(expr))) : undefined,
        }))
      : [];
  if (shape.purpose === "page") orderTiesByJson(query, start);
  projection.complete();
  // A row must have a column, though a selection of subtypes' fields or a count of groups may need none.
  if (projection.selected.length === 0) projection.add("1");
  const statement =
    shape.purpose === "count" || start?.way === "ties"
      ? countStatement(writer, query, projection)
      : rowsStatement(writer, query, projection, shape);
  return {
    statement,
    reader,
    loose: scope.resolution.loose,
    cursor: {
      order: `${model.main.entity.tableName} ${order}`,
      keys,
      mayTie: !rowIdentity(query)?.every(({ type }) => isComparable(type)),
    },
  };
}

export function rowsStatement(
  writer: SqlWriter,
  query: Query,
  projection: Projection,
  { limited, offset }: ListShape,
  lock = "",
): Statement {
  const bound = (name: string): string =>
    writer.slot({ kind: "value", read: (args) => (args[OWN_BAG] as Values)[name] });
  const cut =
    limited || offset
      ? writer.planning.dialect.limit(
          limited ? bound("limit") : undefined,
          offset ? bound("offset") : undefined,
          query.orderBy.some(({ expr }) => !isFixed(expr)),
        )
      : "";
  return writer.statement(buildSelect(writer, query, projection.selected).getQuery() + cut + lock, projection.columns);
}

function countStatement(writer: SqlWriter, query: Query, projection: Projection): Statement {
  const count = { sql: "COUNT(*)", label: "count" };
  const builder =
    query.distinct || isAggregated(query)
      ? writer.planning.dataSource
          .createQueryBuilder()
          .select(count.sql, count.label)
          .from(`(${buildSelect(writer, query, projection.selected).getQuery()})`, "counted")
      : buildSelect(writer, query, [count]);
  return writer.statement(builder.getQuery(), { labels: [count.label], integers: [] });
}

/** The list as a QueryBuilder of the caller's own, with its values as named parameters. */
export function listQueryBuilder(
  planning: Planning,
  source: ClassSource,
  shape: ListShape,
  args: Args,
): SelectQueryBuilder<ObjectLiteral> {
  const { model } = resolveList(planning, source, shape, kindsIn(args));
  const { writer, parameters } = namedParameters(planning, args);
  const projection = new Projection(writer, model.query);
  compileReader(model, projection, planning, undefined, shape.selection);
  projection.complete();
  const root = model.query.sources[0]!;
  const hiding = planning.catalog.scopes.covers(root.entity) ? root.on.splice(0) : [];
  const builder = buildSelect(writer, model.query, projection.selected);
  // Here the caller's `where` does not replace a scope, and its `orWhere` does not get around it.
  if (hiding.length > 0) builder.expressionMap.extraAppendedAndWhereCondition = writer.write(and(hiding));
  return builder.setParameters(parameters);
}
