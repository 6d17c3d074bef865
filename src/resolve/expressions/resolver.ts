import type { CaseNode, ExpressionNode, ParameterNode } from "../../language/ast";
import { fail, type Fragment, type Span } from "../../language/fragment";
import { LIMITS } from "../../support/limits";
import { getOrCreate } from "../../support/objects";
import type { AliasScope } from "../model/alias-scope";
import type { Expr, Parameter } from "../model/query-tree";
import { CLASS_BAG, type Resolution } from "../model/resolution";
import { and, asText, call, exists, not, NULL, or } from "../model/tree-nodes";
import { containsCall } from "../model/tree-search";
import { describeKind, isNumeric, isTextual, type Kind, type ValueType } from "../model/value-type";
import { resolveArithmetic, resolveNegation } from "./arithmetic";
import { isAdaptable, isClock, resolveClock, resolveLiteral, resolveParameter, type Origin } from "./constants";
import { typeLiteral } from "./entity-types";
import { resolveCall } from "./functions";
import { resolvePath, type Place } from "./paths";
import {
  resolveComparison,
  resolveIn,
  resolveIsEmpty,
  resolveIsNull,
  resolveLike,
  resolveMemberOf,
} from "./predicates";
import { resolveExistsQuery, resolveScalarSubquery } from "./subqueries";
import { unify } from "./unify";

const INTEGER: ValueType = { kind: "integer", nullable: false };
const STRING: ValueType = { kind: "string", nullable: false };
const BOOLEAN: ValueType = { kind: "boolean", nullable: false };

function makesSubquery(node: ExpressionNode): boolean {
  if (node.kind === "call") return node.name.text === "size";
  return node.kind === "in"
    ? node.set.kind === "subquery"
    : ["subquery", "exists", "isEmpty", "memberOf"].includes(node.kind);
}

/** Gives the expressions of one fragment their names and types. */
export class Resolver implements Origin {
  readonly resolution: Resolution;

  constructor(
    readonly scope: AliasScope,
    readonly fragment: Fragment,
    readonly bag: number = CLASS_BAG,
    readonly fieldParameter?: Origin["fieldParameter"],
    /** The select aliases that `having` and `order by` may name. */
    private readonly named?: ReadonlyMap<string, Place>,
  ) {
    this.resolution = scope.resolution;
  }

  within(scope: AliasScope): Resolver {
    return new Resolver(scope, this.fragment, this.bag, this.fieldParameter);
  }

  naming(named: ReadonlyMap<string, Place>): Resolver {
    return new Resolver(this.scope, this.fragment, this.bag, this.fieldParameter, named);
  }

  fail(span: Span, message: string): never {
    return fail(this.fragment, span, message);
  }

  refuser(span: Span): (message: string) => never {
    return (message) => this.fail(span, message);
  }

  /** Resolves a node that may also be an entity, an embedded object or a collection. */
  place(node: ExpressionNode, expected?: ValueType): Place {
    if (node.kind !== "path") return { place: "value", expr: this.value(node, expected) };
    const type = typeLiteral(this, node, expected);
    if (type) return { place: "value", expr: type };
    const named = node.steps.length === 1 ? this.named?.get(node.steps[0]!.text) : undefined;
    const place = named ?? resolvePath(this.scope, this.fragment, node);
    if (this.scope.query.sources.length > LIMITS.tablesInQuery)
      this.fail(node, `A query may join ${LIMITS.tablesInQuery} tables.`);
    return place;
  }

  /** `expected` types the parameters and literals in the node. It is a hint, and is not enforced. */
  value(node: ExpressionNode, expected?: ValueType): Expr {
    const resolve = (): Expr => this.dispatch(node, expected);
    const written = (): string =>
      `${this.bag},${!this.fieldParameter},${this.fragment.text.slice(node.start, node.end)}`;
    const expr = makesSubquery(node) ? getOrCreate(this.scope.subqueries, written(), resolve) : resolve();
    if (expr.key.length > LIMITS.expressionSize)
      this.fail(node, "This expression is too large once its operands are repeated. Simplify it.");
    return expr;
  }

  valueAt(place: Place, span: Span): Expr {
    if (place.place === "value") return place.expr;
    const written = this.fragment.text.slice(span.start, span.end);
    if (place.place === "collection")
      return this.fail(
        span,
        `${written} is a collection, not a value. Use size(${written}) or is empty. To read it, declare a @Ref, or a @Prop with a path through it.`,
      );
    if (place.place === "embedded")
      return this.fail(span, `${written} is an embedded object, not a value. Name one of its properties.`);
    const example = place.entity.primaryColumns[0] ?? place.entity.columns[0];
    return this.fail(
      span,
      `${written} is an entity, not a value. Name a property, such as ${written}.${example?.propertyPath}, or declare a @Ref.`,
    );
  }

  parameter(node: ParameterNode, expected?: ValueType, extra?: Partial<Parameter>): Expr {
    return resolveParameter(this, node, expected, extra);
  }

  condition(node: ExpressionNode): Expr {
    return this.typed(node, BOOLEAN, (kind) => kind === "boolean", "a condition");
  }

  /** A condition on single rows, where no aggregate can stand. */
  rowCondition(node: ExpressionNode, clause: string): Expr {
    return this.withoutAggregate(this.condition(node), node, clause);
  }

  withoutAggregate(expr: Expr, span: Span, clause: string): Expr {
    if (!containsCall(expr, "aggregate")) return expr;
    return this.fail(span, `An aggregate cannot stand in ${clause}. Use having, a subquery, or filter() on the field.`);
  }

  text(node: ExpressionNode): Expr {
    const expr = this.typed(node, STRING, isTextual, "a string");
    return expr === NULL ? expr : asText(expr);
  }

  integer(node: ExpressionNode): Expr {
    return this.typed(node, INTEGER, (kind) => kind === "integer", "an integer");
  }

  /** Beside an integer or alone, a parameter is as whole or as fractional as its value. */
  number(node: ExpressionNode, beside?: Kind): Expr {
    const isLoose = node.kind === "parameter" && beside !== "decimal" && beside !== "float";
    const kind = isLoose ? this.resolution.kindOf({ bag: this.bag, name: node.name, numeric: true }) : beside;
    return this.typed(node, kind && isNumeric(kind) ? { kind, nullable: true } : undefined, isNumeric, "a number");
  }

  /** Resolves the nodes that have a type of their own first, and hands that type to the others. */
  together(nodes: readonly ExpressionNode[], expected?: ValueType): Expr[] {
    const own = nodes.map((node) => (isAdaptable(node) ? undefined : this.value(node, expected)));
    const types = own.flatMap((expr) => (expr && expr.type.kind !== "unknown" ? [expr.type] : []));
    const type = types.find(({ column }) => column) ?? types[0] ?? expected;
    // Only a column or an argument that must be whole keeps a parameter from holding a fraction.
    const isLoose = type?.kind === "integer" && !type.column && expected !== INTEGER;
    return nodes.map(
      (node, i) => own[i] ?? (isLoose && node.kind === "parameter" ? this.number(node) : this.value(node, type)),
    );
  }

  private typed(
    node: ExpressionNode,
    expected: ValueType | undefined,
    accepts: (kind: Kind) => boolean,
    wanted: string,
  ): Expr {
    const expr = this.value(node, expected);
    const { kind } = expr.type;
    if (accepts(kind) || kind === "unknown") return expr;
    return this.fail(node, `Expected ${wanted} here, but this is ${describeKind(kind)}.`);
  }

  private dispatch(node: ExpressionNode, expected: ValueType | undefined): Expr {
    switch (node.kind) {
      case "path":
        return this.valueAt(this.place(node), node);
      case "literal":
        return resolveLiteral(this, node, expected);
      case "parameter":
        return this.parameter(node, expected);
      case "call":
        return isClock(node) ? resolveClock(this, node, expected) : resolveCall(this, node, expected);
      case "case":
        return this.caseExpression(node, expected);
      case "and":
        return and(node.operands.map((operand) => this.condition(operand)));
      case "or":
        return or(node.operands.map((operand) => this.condition(operand)));
      case "not":
        return not(this.condition(node.operand));
      case "negate":
        return resolveNegation(this, node.operand);
      case "arithmetic":
        return resolveArithmetic(this, node.operator, node.left, node.right);
      case "compare":
        return resolveComparison(this, node);
      case "isNull":
        return resolveIsNull(this, node.operand);
      case "isEmpty":
        return resolveIsEmpty(this, node.operand);
      case "memberOf":
        return resolveMemberOf(this, node.operand, node.collection);
      case "like":
        return resolveLike(this, node);
      case "in":
        return resolveIn(this, node);
      case "exists":
        return exists(resolveExistsQuery(this, node.select));
      case "subquery":
        return resolveScalarSubquery(this, node);
    }
  }

  private caseExpression(node: CaseNode, expected: ValueType | undefined): Expr {
    const conditions = node.branches.map(({ when }) => this.condition(when));
    const results = this.together(
      [...node.branches.map(({ then }) => then), ...(node.otherwise ? [node.otherwise] : [])],
      expected,
    );
    if (!node.otherwise) results.push(NULL);
    const { exprs, type } = unify(
      results,
      results.some((result) => result.type.nullable),
      this.refuser(node),
    );
    return call("case", [...conditions.flatMap((condition, i) => [condition, exprs[i]!]), exprs.at(-1)!], type);
  }
}
