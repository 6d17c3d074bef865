import { resolveRead, type Field, type ReadModel, type RefField, type ValueField } from "../classes/read-model";
import { restrictToParent } from "../classes/ref-target";
import { VALUE } from "../classes/value-collections";
import { compare, fits } from "../expressions/unify";
import type { Comparison } from "../../language/ast";
import { restrictResult } from "../model/grouping";
import { asCompared } from "../model/json-paths";
import type { Expr, Parameter, Query } from "../model/query-tree";
import type { Resolution } from "../model/resolution";
import {
  and,
  asFlag,
  asText,
  call,
  cast,
  choose,
  compareExact,
  exists,
  FALSE,
  integer,
  isNull,
  not,
  NULL,
  or,
  subquery,
  TRUE,
} from "../model/tree-nodes";
import {
  conjunctsOf,
  constantOf,
  containsCall,
  descendantsOf,
  expressionsOf,
  parametersOf,
} from "../model/tree-search";
import { isAggregated } from "../model/uniqueness";
import { isTextual } from "../model/value-type";
import type { Position } from "./field-lookup";

const ROW_COUNT = call("aggregate", [], { kind: "integer", nullable: false }, "COUNT");

/**
 * A database plans an `exists` as a join, which lets it start from the nested table. With dozens of them, choosing the
 * order takes minutes. So past this many tables in a statement they are written as values, and run for each row.
 */
const TABLES_JOINED = 8;
const tablesTested = new WeakMap<Resolution, number>();

/**
 * The rows that a ref would load, as a subquery of its parent's query. It is the query that loads them, with the
 * parent's key in place of each parameter for it. It serves one condition or one value.
 */
export class NestedRows {
  readonly at: Position;
  private readonly query: Query;
  /** Where the query gives a row even for a parent with no key: whether it has none. */
  private readonly lacksKey: Expr | undefined;

  constructor(
    private readonly parent: Position,
    private readonly field: RefField,
  ) {
    const { ref, keys } = field;
    const problem = whyOutOfReach(parent.model, field);
    if (problem) this.refuse(problem);
    const model = resolveRead(ref.target, parent.model.scope.resolution);
    const { query } = model;
    const parameters = restrictToParent(model, { ...ref, orderBy: undefined });
    query.orderBy = [];
    this.query = query;

    const isWhole = isAggregated(query) && query.groupBy.length === 0;
    const usesKey = parametersOf(expressionsOf({ ...query, where: [] })).some((one) => parameters.includes(one));
    // As when it is loaded, only a to-one ref gets what its class computes from no rows.
    if (isWhole && (ref.many || query.having.length > 0 || usesKey))
      query.having.push(compareExact(">", ROW_COUNT, integer(0)));
    const nullable = keys.filter(({ type }) => type.nullable);
    this.lacksKey = (isWhole || !ref.route) && nullable.length > 0 ? or(nullable.map(isNull)) : undefined;

    const replacements = new Map(parameters.map((one, i) => [one, ref.route ? keys[i]! : this.keyFor(one)]));
    this.at = parent.behind(
      field,
      replaceParameters(model, replacements, (message) => this.refuse(message)),
    );
  }

  /** The one field of a collection of values. */
  element(): ValueField {
    const field = this.at.model.fields.find(({ name }) => name === VALUE);
    return field?.kind === "value"
      ? { ...field, expr: asCompared(field.expr) }
      : this.refuse("its elements are not values of the query.");
  }

  /** Whether a row meets the condition. */
  any(condition: Expr): Expr {
    if (constantOf(condition) === false) return FALSE;
    const { query, lacksKey } = this;
    for (const part of conjunctsOf(condition)) if (part !== TRUE) restrictResult(query, part);
    const rows = this.selecting(isAggregated(query) ? ROW_COUNT : integer(1), false);
    const { resolution } = this.at.model.scope;
    const tables = (tablesTested.get(resolution) ?? 0) + rows.sources.length;
    tablesTested.set(resolution, tables);
    const isThere = tables > TABLES_JOINED ? compareExact("=", asFlag(exists(rows)), integer(1)) : exists(rows);
    return lacksKey ? and([not(lacksKey), isThere]) : isThere;
  }

  /** Whether a condition on aggregates of all the rows holds. */
  together(condition: Expr): Expr {
    this.query.having.push(condition);
    return this.any(TRUE);
  }

  /** An expression of the one row, or null where there is none. */
  value(expr: Expr): Expr {
    const { query, lacksKey } = this;
    // Its select list is all that made it one row, and it is about to lose that list.
    if (isAggregated(query) && query.groupBy.length + query.having.length === 0 && !containsCall(expr, "aggregate"))
      query.having.push(compareExact(">=", ROW_COUNT, integer(0)));
    const value = subquery(this.selecting(expr, query.distinct), { ...expr.type, nullable: true });
    return lacksKey ? choose(lacksKey, NULL, value) : value;
  }

  /** Without the joins that only the other fields needed. */
  private selecting(expr: Expr, distinct: boolean): Query {
    const query = { ...this.query, distinct, select: [expr], sources: [...this.query.sources] };
    for (const source of query.sources.slice(1).reverse()) {
      const { join, via } = source;
      if (join !== "left" || !via || !(via.relation.isManyToOne || via.relation.isOneToOne)) continue;
      const others = query.sources.filter((other) => other !== source);
      const isRead = descendantsOf(expressionsOf({ ...query, sources: others })).some(
        (part) => part.op === "column" && (part.source === source || part.source.join === "lookup"),
      );
      if (!isRead) query.sources = others;
    }
    return query;
  }

  /** The parent's key as the nested class's `id` would take it. */
  private keyFor({ type, use, instant }: Parameter): Expr {
    const key = asCompared(this.field.keys[0]!);
    if (use === "presence") return key;
    if (use === "list" || instant) this.refuse("the nested class's id does not compare its key as one exact value.");
    if (key.type.column?.transformer !== type.column?.transformer)
      this.refuse("its key and the nested class's id have different transformers. Give @Ref a path.");
    if (fits(key.type.kind, type.kind)) return key;
    if (isTextual(type.kind)) return asText(key);
    return type.kind === "integer" && key.type.kind === "string"
      ? cast(key, "integer")
      : this.refuse("its key and the nested class's id have different types. Cast the key.");
  }

  private refuse(problem: string): never {
    return this.parent.fail(
      `Nothing can be tested or sorted through "${this.parent.pathTo(this.field)}", because ${problem}`,
    );
  }
}

/** Why a subquery cannot stand for the rows of a ref, if so. */
export function whyOutOfReach({ query }: ReadModel, { ref, keys }: RefField): string | undefined {
  if (ref.limit !== undefined) return "it has a limit. Declare a second @Ref without one, or use where().";
  if (isAggregated(query) && keys.some((key) => containsCall(key, "aggregate")))
    return "its key is an aggregate. Compute the key in a subquery.";
  return undefined;
}

/** Changes the model's query in place, and gives the model with its fields changed too. */
function replaceParameters(
  model: ReadModel,
  replacements: ReadonlyMap<Parameter, Expr>,
  refuse: (message: string) => never,
): ReadModel {
  const done = new Map<Expr, Expr>();
  const replaced = (expr: Expr): Expr => {
    if (!done.has(expr)) done.set(expr, rebuilt(expr));
    return done.get(expr)!;
  };
  const rebuilt = (expr: Expr): Expr => {
    if (expr.op === "parameter") return replacements.get(expr.parameter) ?? expr;
    if (expr.op === "subquery") replaceIn(expr.query);
    if (expr.op !== "call") return expr;
    const args = expr.args.map(replaced);
    if (args.every((arg, i) => arg === expr.args[i])) return expr;
    // A parameter takes the type of what it meets, and a column may need a cast for that.
    return expr.name === "compare" && ["=", "<>"].includes(expr.detail)
      ? compare(expr.detail as Comparison, args[0]!, args[1]!, refuse)
      : call(expr.name, args, expr.type, expr.detail);
  };
  const replaceIn = ({ select, sources, where, groupBy, having }: Query): void => {
    for (const list of [select, where, groupBy, having, ...sources.map(({ on }) => on)])
      list.forEach((expr, i) => (list[i] = replaced(expr)));
  };
  replaceIn(model.query);
  const fields = model.fields.map((field): Field => {
    if (field.kind === "value") return { ...field, expr: replaced(field.expr) };
    return field.kind === "ref" ? { ...field, keys: field.keys.map(replaced) } : field;
  });
  return { ...model, fields };
}
