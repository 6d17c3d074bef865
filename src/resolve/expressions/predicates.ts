import type { Comparison, ExpressionNode, InNode } from "../../language/ast";
import type { Span } from "../../language/fragment";
import { sameTable, uniqueKeys } from "../model/entity-model";
import type { Expr, Parameter } from "../model/query-tree";
import { and, asText, exists, FALSE, isNull, not, or, strict, subquery } from "../model/tree-nodes";
import { describeKind, type ValueType } from "../model/value-type";
import { compareAsRead, inListAsRead, isReadCoarsely } from "./as-read";
import { checkEnumLiteral, isAdaptable } from "./constants";
import { isEntityName } from "./entity-types";
import { keyOf, placeOfSource, type EntityPlace, type Place } from "./paths";
import type { Resolver } from "./resolver";
import { resolveCollection, resolveSubquery } from "./subqueries";
import { comparable, compare } from "./unify";

type Node<K extends ExpressionNode["kind"]> = ExpressionNode & { kind: K };

const MIRRORED: Record<Comparison, Comparison> = { "=": "=", "<>": "<>", "<": ">", "<=": ">=", ">": "<", ">=": "<=" };

/** For `subject operator value`: over integers, `> 2.5` matches what `> 2` does. */
export function roundingFor(operator: Comparison, subject: ValueType): Parameter["rounding"] {
  if (subject.kind !== "integer" || operator === "=" || operator === "<>") return undefined;
  return operator === ">" || operator === "<=" ? "floor" : "ceil";
}

export function resolveComparison(resolver: Resolver, node: Node<"compare">): Expr {
  const mirror =
    (isAdaptable(node.left) && (!isAdaptable(node.right) || node.left.kind === "parameter")) ||
    isEntityName(resolver, node.left);
  const [subjectNode, operator, otherNode] = mirror
    ? [node.right, MIRRORED[node.operator], node.left]
    : [node.left, node.operator, node.right];
  if ([subjectNode, otherNode].some((side) => side.kind === "literal" && side.type === "null")) {
    resolver.fail(node, "A comparison with null matches nothing. Write is null or is not null.");
  }
  const place = resolver.place(subjectNode);
  if (place.place === "entity") {
    if (operator !== "=" && operator !== "<>")
      resolver.fail(node, "Entities compare with = and <> only. Name a property.");
    const same = sameEntity(resolver, place, otherNode);
    return operator === "=" ? same : not(same);
  }
  const subject = resolver.valueAt(place, subjectNode);
  const refuse = resolver.refuser(node);
  if (otherNode.kind !== "parameter")
    return compare(operator, subject, counterpart(resolver, otherNode, subject.type), refuse);
  if (!isReadCoarsely(subject.type) || (operator === "=" && isKeyColumn(subject)))
    return compare(operator, subject, comparedParameter(resolver, otherNode, operator, subject), refuse);
  const value = (instant: Parameter["instant"]): Expr => resolver.parameter(otherNode, subject.type, { instant });
  return compareAsRead(operator, subject, value, refuse);
}

/** A key is matched exactly, because it must never stand for two rows. */
function isKeyColumn(expr: Expr): boolean {
  return expr.op === "column" && uniqueKeys(expr.source.entity).some((key) => key.includes(expr.column));
}

function comparedParameter(resolver: Resolver, node: Node<"parameter">, operator: Comparison, subject: Expr): Expr {
  const rounding = roundingFor(operator, subject.type);
  if (subject.op === "literal") return resolver.parameter(node, undefined, { rounding });
  // No column asks for an integer here, so a fraction is a value that matches nothing.
  if (subject.type.kind === "integer" && !subject.type.column && !rounding) return resolver.number(node);
  return resolver.parameter(node, subject.type, { rounding });
}

/** The value that meets one of `type`. An entity stands for its key. */
function counterpart(resolver: Resolver, node: ExpressionNode, type: ValueType): Expr {
  const place = resolver.place(node, type);
  const expr =
    place.place === "entity" && place.entity.primaryColumns.length === 1
      ? keyOf(place)[0]!
      : resolver.valueAt(place, node);
  checkEnumLiteral(resolver.fragment, node, expr, type);
  return expr;
}

function entityKey(resolver: Resolver, place: EntityPlace, span: Span): Expr[] {
  const key = keyOf(place);
  return key.length > 0
    ? key
    : resolver.fail(span, `${place.entity.name} has no primary key. Name one of its properties.`);
}

function keyAt(resolver: Resolver, place: Place, span: Span): Expr[] {
  return place.place === "entity" ? entityKey(resolver, place, span) : [resolver.valueAt(place, span)];
}

function checkSameTable(resolver: Resolver, a: Place, b: Place, span: Span): void {
  if (a.place === "entity" && b.place === "entity" && !sameTable(a.entity, b.entity)) {
    resolver.fail(span, `Cannot compare ${a.entity.name} with ${b.entity.name}.`);
  }
}

/** The other side is an entity, a key, or a parameter that holds either. */
function sameEntity(resolver: Resolver, place: EntityPlace, node: ExpressionNode): Expr {
  const key = entityKey(resolver, place, node);
  const columns = place.entity.primaryColumns;
  let others: Expr[];
  if (node.kind === "parameter") {
    others = columns.map((column, i) =>
      resolver.parameter(node, key[i]!.type, { entityKey: { column, alone: key.length === 1 } }),
    );
  } else {
    const other = resolver.place(node, key[0]!.type);
    checkSameTable(resolver, place, other, node);
    others = keyAt(resolver, other, node);
  }
  if (others.length !== key.length)
    resolver.fail(node, `${place.entity.name} has a key of ${key.length} columns. Compare each one.`);
  return and(key.map((part, i) => compare("=", part, others[i]!, resolver.refuser(node))));
}

export function resolveIsNull(resolver: Resolver, node: ExpressionNode): Expr {
  if (node.kind === "parameter")
    return isNull(resolver.parameter(node, { kind: "integer", nullable: true }, { use: "presence" }));
  const place = resolver.place(node);
  if (place.place === "collection") resolver.fail(node, "A collection is never null. Write is empty.");
  // A composite foreign key that is null in any column points at nothing.
  return or(keyAt(resolver, place, node).map(isNull));
}

export function resolveIsEmpty(resolver: Resolver, node: ExpressionNode): Expr {
  return not(exists(resolveCollection(resolver, node, "is empty").query));
}

export function resolveMemberOf(resolver: Resolver, member: ExpressionNode, collection: ExpressionNode): Expr {
  const { query, element } = resolveCollection(resolver, collection, "member of");
  query.where.push(sameEntity(resolver, placeOfSource(element), member));
  return exists(query);
}

export function resolveLike(resolver: Resolver, { operand, pattern, escape }: Node<"like">): Expr {
  if (escape?.kind === "literal" && (escape.type !== "string" || [...escape.value].length !== 1)) {
    resolver.fail(escape, "escape takes exactly one character.");
  }
  const place = operand.kind === "path" ? resolver.place(operand) : undefined;
  // A simple-array is stored as text, and like is the only way to search it.
  const isStoredText = place?.place === "value" && place.expr.type.kind === "array" && !place.expr.type.column?.isArray;
  const subject = isStoredText ? asText(place.expr) : resolver.text(operand);
  return strict("like", [subject, resolver.text(pattern), ...(escape ? [resolver.text(escape)] : [])], "boolean");
}

export function resolveIn(resolver: Resolver, node: InNode): Expr {
  const { set } = node;
  const refuse = resolver.refuser(node);
  const place = resolver.place(node.operand);
  if (set.kind === "subquery") {
    const { query, item } = resolveSubquery(resolver, set);
    checkSameTable(resolver, place, item.place, node);
    const inner = keyAt(resolver, item.place, item.span);
    const outer =
      node.operand.kind === "parameter"
        ? [resolver.parameter(node.operand, inner[0]!.type)]
        : keyAt(resolver, place, node.operand);
    if (inner.length !== outer.length) refuse("The two sides of in have keys of different lengths.");
    const pairs = outer.map((expr, i) => comparable([expr, inner[i]!], refuse));
    query.select = pairs.map((pair) => pair[1]!);
    return strict("inQuery", [...pairs.map((pair) => pair[0]!), subquery(query, { ...inner[0]!.type })], "boolean");
  }

  const key = keyAt(resolver, place, node.operand);
  if (key.length > 1) refuse("A list cannot hold composite keys. Use findTOs, or compare each column.");
  const subject = key[0]!;
  if (set.kind === "parameter") {
    const column = place.place === "entity" ? place.entity.primaryColumns[0] : undefined;
    const entityKey = column && { column, alone: true };
    return inListAsRead(subject, (tested, instant) =>
      inList(tested, resolver.parameter(set, subject.type, { use: "list", entityKey, instant }), refuse),
    );
  }
  if (set.values.length === 0) return FALSE;
  if (node.operand.kind === "parameter") {
    return strict("inValues", comparable(resolver.together([node.operand, ...set.values]), refuse), "boolean");
  }
  const among = (tested: Expr, instant?: Parameter["instant"]): Expr => {
    const values = set.values.map((value) =>
      instant && value.kind === "parameter"
        ? resolver.parameter(value, subject.type, { instant })
        : counterpart(resolver, value, subject.type),
    );
    return strict("inValues", comparable([tested, ...values], refuse), "boolean");
  };
  return set.values.some(({ kind }) => kind === "parameter") ? inListAsRead(subject, among) : among(subject);
}

export function inList(subject: Expr, list: Expr, refuse: (message: string) => never): Expr {
  const { kind } = subject.type;
  if (kind === "json" || kind === "array") refuse(`A list cannot be matched against ${describeKind(kind)}.`);
  return strict("inList", [subject, list], "boolean");
}
