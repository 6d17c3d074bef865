import { requireFeature } from "../../dialects/features";
import { TOQueryError } from "../../errors/errors";
import type { FieldSelection } from "../../language/field-selection";
import type { ClassSource } from "../../resolve/classes/class-source";
import { resolveId } from "../../resolve/classes/id";
import { resolveRead, type ReadModel } from "../../resolve/classes/read-model";
import { restrictToParent } from "../../resolve/classes/ref-target";
import type { Ref } from "../../resolve/classes/refs";
import { allFields } from "../../resolve/classes/subtypes";
import { addGroupKeys } from "../../resolve/model/grouping";
import type { Expr, Parameter, Query } from "../../resolve/model/query-tree";
import { CLASS_BAG, OWN_BAG, Resolution, type ResolveOptions } from "../../resolve/model/resolution";
import { equalToStored, primaryKeyOf } from "../../resolve/model/stored-values";
import { call, FALSE, strict } from "../../resolve/model/tree-nodes";
import { conjunctsOf, descendantsOf, equalitiesOf, expressionsOf, parametersOf } from "../../resolve/model/tree-search";
import { isAggregated } from "../../resolve/model/uniqueness";
import type { ValueType } from "../../resolve/model/value-type";
import { dropUnusedJoins, selectedFields } from "../../resolve/requests/selections";
import { compileEncoder, type Encoder } from "../../values/encode";
import type { Planned } from "../sql/plans-by-value-kind";
import { Projection } from "../sql/projection";
import { buildSelect, orderTerms, type JoinedRows } from "../sql/query-builder";
import { replaceByRowTable } from "../sql/row-table";
import { SqlWriter, type Planning } from "../sql/sql-writer";
import type { Statement } from "../sql/statement";
import { breakTies } from "./ordering";
import { compileReader, identityUnder, lastingIdentity, type Reader } from "./reader";

/** One statement that reads the TOs of many keys: for `findTOs`, and for a `@Ref`. */
export interface KeyedPlan extends Planned {
  readonly statement: Statement;
  readonly reader: Reader;
  /** One for each value of an encoded key. */
  readonly parts: readonly {
    readonly parameter: Parameter;
    readonly encode: Encoder;
    readonly takesStored?: boolean;
  }[];
  /** Whether the keys are bound as a list of integers, and not as a row table. */
  readonly byInteger: boolean;
  /** Whether a statement takes one key, as its own bag. */
  readonly keyByKey: boolean;
  /** The position of what ties a row to its key: that integer, or the key's number from 1. */
  readonly link: number;
  /** For a class that aggregates with no `group by`: the row that `findTO` gives for a key with no rows. */
  readonly overNoRows: Statement | undefined;
  /** Whether `findTO` may give such a row, but only a statement for that one key can tell. */
  readonly mayMissKeys: boolean;
}

export function compileFindMany(
  planning: Planning,
  source: ClassSource,
  keyNames: readonly string[],
  kindOf: ResolveOptions["kindOf"],
): KeyedPlan {
  const model = resolveRead(source, new Resolution(planning.catalog, { kindOf }));
  const { query } = model;
  const lasting = lastingIdentity(model);
  const id = resolveId(model, { inFieldTerms: true });
  query.where.push(id);
  query.orderBy = [];
  const keys = parametersOf(expressionsOf(query)).filter(
    ({ bag, name }) => bag === CLASS_BAG && keyNames.includes(name),
  );
  const identity = usesKeys(model, [id], keys) ? undefined : identityUnder(model, lasting, [id]);
  return compileKeyed(planning, model, keys, { identity });
}

/** Reads by the exact primary key of the source at a position of the query. */
export function compileByPrimaryKey(
  planning: Planning,
  source: ClassSource,
  position: number,
  kindOf: ResolveOptions["kindOf"],
): KeyedPlan {
  const model = resolveRead(source, new Resolution(planning.catalog, { kindOf }));
  const { query } = model;
  const conditions = equalToStored(primaryKeyOf(query.sources[position]!), OWN_BAG);
  query.where.push(...conditions);
  query.orderBy = [];
  // The caller did not ask for this read, so it cannot be refused.
  const mayGoKeyByKey = planning.dialect.lacks.includes("rowTables");
  return compileKeyed(planning, model, parametersOf(conditions), { mayGoKeyByKey });
}

export function compileRef(
  planning: Planning,
  ref: Ref,
  options: ResolveOptions,
  selection?: FieldSelection,
): KeyedPlan {
  const model = resolveRead(ref.target, new Resolution(planning.catalog, options));
  const { query } = model;
  const lasting = lastingIdentity(model);
  const ownConditions = query.where.length;
  const keys = [...new Set(restrictToParent(model, ref))];
  const added = query.where.slice(ownConditions);
  const identity = usesKeys(model, added, keys) ? undefined : identityUnder(model, lasting, added);
  if (ref.many) breakTies(query);
  else query.orderBy = [];
  if (selection) dropUnusedJoins(model, selectedFields(allFields(model), selection));
  const compiled = compileKeyed(planning, model, keys, { identity, limit: ref.limit, selection });
  // An empty collection is empty, whatever its class would compute from no rows.
  const plan = ref.many ? { ...compiled, overNoRows: undefined } : compiled;
  const { lossyKey } = ref;
  if (!lossyKey) return plan;
  return {
    ...plan,
    parts: plan.parts.map((part) => ({ ...part, takesStored: storedAlike(lossyKey, part.parameter.type) })),
  };
}

/** Whether a key is used beyond `conditions`, so that one row can give other values under another key. */
function usesKeys({ query }: ReadModel, conditions: readonly Expr[], keys: readonly Parameter[]): boolean {
  const where = query.where.filter((condition) => !conditions.includes(condition));
  return parametersOf(expressionsOf({ ...query, where })).some((parameter) => keys.includes(parameter));
}

function storedAlike(a: ValueType, b: ValueType): boolean {
  return a.kind === b.kind && a.column?.type === b.column?.type && a.column?.transformer === b.column?.transformer;
}

interface KeyedOptions {
  readonly identity?: Expr[] | undefined;
  readonly limit?: number | undefined;
  readonly selection?: FieldSelection | undefined;
  readonly mayGoKeyByKey?: boolean;
}

function compileKeyed(
  planning: Planning,
  model: ReadModel,
  keys: readonly Parameter[],
  { identity, limit, selection, mayGoKeyByKey = false }: KeyedOptions,
): KeyedPlan {
  const { query, scope, source } = model;
  if (keys.length === 0 || keys.some(({ use }) => use === "list")) {
    throw new TOQueryError(
      `${source.name}: To load by many keys, the id fragment must compare single values with parameters.`,
    );
  }
  const isUngrouped = isAggregated(query) && query.groupBy.length === 0;
  const isOneRow = isUngrouped && query.having.length === 0 && !usesKeys(model, query.where, keys);
  const writer = new SqlWriter(planning);
  const integerLink = matchByList(model, keys);
  const keyByKey = mayGoKeyByKey && !integerLink;
  const rows = integerLink || keyByKey ? undefined : replaceByRowTable(writer, keys, scope.resolution.alias("keys"));
  const written = (sql: string): Expr => call("sql", [], { kind: "integer", nullable: false }, sql);
  const link = integerLink ?? written(rows?.ordinal ?? "1");
  if (isAggregated(query) && !keyByKey) addGroupKeys(query, [link, ...[...writer.cells.values()].map(written)]);

  const projection = new Projection(writer, query);
  const reader = compileReader(model, projection, planning, identity, selection);
  const linkPosition = projection.exact(link);
  projection.complete();
  const sql =
    limit === undefined
      ? buildSelect(writer, query, projection.selected, rows).getQuery()
      : limitEach(writer, query, projection, rows, link, limit);
  const unlinked = projection.selected.map((item, i) => (i === linkPosition ? { ...item, sql: "NULL" } : item));
  const noRows = isOneRow && buildSelect(writer, { ...query, where: [FALSE], groupBy: [], orderBy: [] }, unlinked);
  return {
    statement: writer.statement(sql, projection.columns),
    overNoRows: noRows ? writer.statement(noRows.getQuery(), projection.columns) : undefined,
    mayMissKeys: isUngrouped && !isOneRow,
    reader,
    parts: keys.map((parameter) => ({ parameter, encode: compileEncoder(parameter, planning) })),
    byInteger: !!integerLink,
    keyByKey,
    link: linkPosition,
    loose: scope.resolution.loose,
  };
}

/**
 * Where the key is one integer, used once in an equality, makes that an `in`. Other keys go through a
 * row table, because only the database knows which of them are equal: MySQL ignores case, for one.
 */
function matchByList({ query, scope }: ReadModel, keys: readonly Parameter[]): Expr | undefined {
  const [key] = keys;
  if (keys.length > 1 || key!.type.kind !== "integer") return undefined;
  const equality = equalitiesOf(query.where).find(({ value }) => value.op === "parameter" && value.parameter === key);
  if (!equality) return undefined;
  const rest = query.where.flatMap(conjunctsOf).filter((condition) => condition !== equality.condition);
  if (descendantsOf([...expressionsOf({ ...query, where: rest }), equality.subject]).includes(equality.value))
    return undefined;
  const list = scope.resolution.parameter({
    bag: OWN_BAG,
    name: "rows",
    type: key!.type,
    use: "list",
    exact: true,
    error: Error,
  });
  query.where.splice(0, Infinity, ...rest, strict("inList", [equality.subject, list], "boolean"));
  return equality.subject;
}

/** Keeps the first rows of each key. */
function limitEach(
  writer: SqlWriter,
  query: Query,
  projection: Projection,
  rows: JoinedRows | undefined,
  link: Expr,
  limit: number,
): string {
  requireFeature(writer.planning.dialect, "windows");
  const order = orderTerms(writer, query).map(({ sql, direction, nulls }) =>
    [sql, direction, nulls ?? ""].join(" ").trim(),
  );
  // Rows that distinct is about to merge must share a rank.
  const window = `${query.distinct ? "DENSE_RANK" : "ROW_NUMBER"}() OVER (PARTITION BY ${writer.write(link)}${order.length > 0 ? ` ORDER BY ${order.join(", ")}` : ""})`;
  const position = projection.add(window);
  const rank = `${writer.escape("ranked")}.${writer.escape(projection.selected[position]!.label)}`;
  const ranked = buildSelect(writer, { ...query, orderBy: [] }, projection.selected, rows).getQuery();
  return writer.planning.dataSource
    .createQueryBuilder()
    .select("*")
    .from(`(${ranked})`, "ranked")
    .where(`${rank} <= ${limit}`)
    .orderBy(rank)
    .getQuery();
}
