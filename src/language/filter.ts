import { requestError } from "../errors/blame";
import { describeValue } from "../errors/describe";
import { suggest } from "../errors/suggest";
import { LIMITS } from "../support/limits";
import { FieldNames } from "./field-names";
import {
  asList,
  asValue,
  Branch,
  gatherDotted,
  hasMembers,
  isStructure,
  itemsOf,
  membersOf,
  namesIn,
  type Member,
} from "./request-input";

// Request input: filters and sorts. They name fields and hold values, and never any query text.

export const TEXT_OPERATORS = ["contains", "startsWith", "endsWith"] as const;
export const ELEMENT_OPERATORS = ["has", "hasSome", "hasEvery"] as const;
const OPERATORS = [
  "eq",
  "ne",
  "gt",
  "gte",
  "lt",
  "lte",
  "in",
  "notIn",
  "isNull",
  ...TEXT_OPERATORS,
  ...ELEMENT_OPERATORS,
] as const;
const QUANTIFIERS = ["some", "every", "none"] as const;
export const JUNCTIONS = ["AND", "OR", "NOT"] as const;

export type FilterOperator = (typeof OPERATORS)[number];
export type ElementOperator = (typeof ELEMENT_OPERATORS)[number];
export type ValueOperator = Exclude<FilterOperator, "isNull" | ElementOperator>;
export type Quantifier = (typeof QUANTIFIERS)[number];

export type FilterNode =
  | { readonly kind: "AND" | "OR" | "NOT"; readonly operands: readonly FilterNode[] }
  | { readonly kind: "isNull" | "isNotNull"; readonly field: string }
  | { readonly kind: "test"; readonly field: string; readonly operator: ValueOperator; readonly value: number }
  | ElementsNode
  | RefNode;

export interface ElementsNode {
  readonly kind: "elements";
  readonly field: string;
  readonly operator: ElementOperator;
  /** Each value bare, and alone in an array, which is how an array column converts it. */
  readonly values: readonly { readonly bare: number; readonly inArray: number }[];
}

export interface RefNode {
  readonly kind: "ref";
  readonly field: string;
  /** Absent for a ref to one TO. */
  readonly quantifier: Quantifier | undefined;
  readonly filter: FilterNode;
}

/** Where in a filter the parser is. */
interface Level {
  readonly fields: FieldNames;
  readonly depth: number;
  readonly refs: number;
}

export function isAmong<Name extends string>(names: readonly Name[], name: string): name is Name {
  return (names as readonly string[]).includes(name);
}

function isOperator(name: string): boolean {
  return isAmong(OPERATORS, name);
}

/** An instance of a validated class holds operators and nothing else. Any other instance is a value, such as a Money. */
function holdsOperators(value: unknown): value is object {
  if (typeof value !== "object") return false;
  if (isStructure(value)) return true;
  if (!hasMembers(value)) return false;
  const { own, getters } = namesIn(value);
  return own.every(isOperator) && (own.length > 0 || getters.some(isOperator));
}

/** A filter as a tree that points into its values. Filters of one `shape` share a plan. */
export class ParsedFilter {
  readonly values: unknown[] = [];
  readonly root: FilterNode;
  shape = "";
  private size = 0;
  private refCount = 0;

  constructor(
    filter: unknown,
    private readonly cls: { readonly name: string },
  ) {
    this.root = this.conjunction(filter, { fields: FieldNames.of(cls), depth: 0, refs: 0 });
  }

  private members(filter: unknown, { fields }: Level): readonly Member[] {
    if (!hasMembers(filter)) this.fail(`Expected an object of fields, but got ${describeValue(filter)}.`);
    return membersOf(filter, (name) => fields.has(name) || isAmong(JUNCTIONS, name));
  }

  private conjunction(filter: unknown, level: Level): FilterNode {
    const { fields, depth } = level;
    if (depth > LIMITS.filterDepth) this.fail(`A filter may nest ${LIMITS.filterDepth} deep.`);
    const members = gatherDotted(this.members(filter, level), (head, key) => !fields.has(key) && !!fields.behind(head));
    const operands: FilterNode[] = [];
    this.note("(");
    for (const [key, value] of members) {
      const nested = fields.behind(key);
      if (isAmong(JUNCTIONS, key)) operands.push(this.junction(key, value, level));
      else if (nested) operands.push(...this.refTests(key, value, { ...level, fields: nested, refs: level.refs + 1 }));
      else operands.push(...this.tests(key, value));
    }
    this.shape += ")";
    return { kind: "AND", operands };
  }

  private junction(kind: "AND" | "OR" | "NOT", value: unknown, level: Level): FilterNode {
    this.shape += `${kind}[`;
    // `OR: { a, b }` reads as a or b, so it is not taken as one alternative that needs both.
    const members =
      itemsOf(value) ??
      (kind === "OR" && hasMembers(value) ? this.members(value, level).map((member) => new Branch([member])) : [value]);
    const operands = Array.from(members, (member) => this.conjunction(member, { ...level, depth: level.depth + 1 }));
    this.shape += "]";
    return { kind, operands };
  }

  /** `level` is that of the nested class, whose fields come before the words that a ref itself takes. */
  private refTests(field: string, value: unknown, level: Level): FilterNode[] {
    const { fields } = level;
    if (value === null || value === undefined) return [this.test(field, "eq", value)];
    if (!hasMembers(value)) return this.tests(field, value);
    const isOwnWord = (name: string): boolean => !fields.has(name) && (isAmong(QUANTIFIERS, name) || isOperator(name));
    const members = gatherDotted(
      membersOf(value, (name) => fields.has(name) || isAmong(JUNCTIONS, name) || isOwnWord(name)),
      (head) => isOwnWord(head) && !isOperator(head),
    );
    if (members.length === 0 && isStructure(value))
      this.fail(`${describeValue(field)} has no condition. Name a nested field, or use isNull, some, every or none.`);
    const nested = members.filter(([name]) => !isOwnWord(name));
    return [
      ...members.flatMap(([name, test]) => {
        if (!isOwnWord(name)) return [];
        return isAmong(QUANTIFIERS, name) ? this.ref(field, name, test, level) : this.test(field, name, test);
      }),
      ...(nested.length > 0 ? [this.ref(field, undefined, new Branch(nested), level)] : []),
    ];
  }

  private ref(field: string, quantifier: Quantifier | undefined, filter: unknown, level: Level): FilterNode {
    if (level.refs > LIMITS.refDepth) this.fail(`A filter may go ${LIMITS.refDepth} refs deep.`);
    if (++this.refCount > LIMITS.filterRefs)
      this.fail(`A filter may hold ${LIMITS.filterRefs} nested filters. Use in for a long list.`);
    this.note(`${field.length}:${field}.${quantifier ?? ""}`);
    return { kind: "ref", field, quantifier, filter: this.conjunction(filter, level) };
  }

  private tests(field: string, value: unknown): FilterNode[] {
    const items = itemsOf(value);
    if (items) return [this.test(field, "in", items)];
    if (!holdsOperators(value)) return [this.test(field, "eq", value)];
    const tests = membersOf(value, isOperator);
    if (tests.length === 0 && isStructure(value))
      this.fail(`${describeValue(field)} has no operator. Choose from: ${OPERATORS.join(", ")}.`);
    return tests.map(([operator, operand]) => this.test(field, operator, operand));
  }

  private test(field: string, operator: string, value: unknown): FilterNode {
    if (!isAmong(OPERATORS, operator))
      this.fail(
        `${describeValue(field)} has the unknown operator ${describeValue(operator)}.${suggest(operator, OPERATORS)}`,
      );
    if (value === undefined)
      this.fail(`${describeValue(field)} is undefined. Leave the key out to drop the condition.`);
    if (operator === "isNull" || (value === null && (operator === "eq" || operator === "ne"))) {
      const kind = (operator === "isNull" ? this.flag(field, asValue(value)) : operator === "eq")
        ? "isNull"
        : "isNotNull";
      this.note(`${field.length}:${field}${kind}`);
      return { kind, field };
    }
    if (value === null) this.fail(`${describeValue(field)} cannot be null under ${operator}. Use isNull.`);
    if (operator === "in" || operator === "notIn") return this.membership(field, operator, asList(value));
    if (isAmong(ELEMENT_OPERATORS, operator)) return this.elements(field, operator, value);
    return this.comparison(field, operator, asValue(value));
  }

  private elements(field: string, operator: ElementOperator, given: unknown): FilterNode {
    if (operator === "has" && itemsOf(given))
      this.fail(`${describeValue(field)} takes one value under has. For a list, use hasSome or hasEvery.`);
    this.note(`${field.length}:${field}${operator}`);
    const values = Array.from(asList(given), (item) => {
      if (item === null || item === undefined)
        this.fail(`${describeValue(field)} cannot hold ${item} under ${operator}.`);
      this.note("");
      const value = asValue(item);
      return { bare: this.values.push(value) - 1, inArray: this.values.push([value]) - 1 };
    });
    return { kind: "elements", field, operator, values };
  }

  /** SQL's `in` never matches a null in its list, and `not in` then matches nothing at all. */
  private membership(field: string, operator: "in" | "notIn", list: readonly unknown[]): FilterNode {
    const test = this.comparison(field, operator, list.filter((member) => member !== null).map(asValue));
    if (!list.includes(null)) return test;
    this.shape += "+null";
    return operator === "in"
      ? { kind: "OR", operands: [test, { kind: "isNull", field }] }
      : { kind: "AND", operands: [test, { kind: "isNotNull", field }] };
  }

  private comparison(field: string, operator: ValueOperator, value: unknown): FilterNode {
    this.note(`${field.length}:${field}${operator}`);
    return { kind: "test", field, operator, value: this.values.push(value) - 1 };
  }

  private flag(field: string, value: unknown): boolean {
    if (value === true || value === "true" || value === "1") return true;
    if (value === false || value === "false" || value === "0") return false;
    return this.fail(`${describeValue(field)} needs true or false under isNull, not ${describeValue(value)}.`);
  }

  private note(part: string): void {
    if (++this.size > LIMITS.filterParts)
      this.fail(`A filter may hold ${LIMITS.filterParts} conditions and groups. Use in for a long list.`);
    this.shape += `${part},`;
  }

  private fail(message: string): never {
    throw requestError(`${this.cls?.name} filter`, message);
  }
}

export interface SortTerm {
  readonly field: string;
  readonly descending: boolean;
}

export function parseSort(sort: string, className: string): SortTerm[] {
  const terms = sort.split(",", LIMITS.sortFields + 1);
  if (terms.length > LIMITS.sortFields)
    throw requestError(`${className} sort`, `A sort may name ${LIMITS.sortFields} fields.`);
  return terms.map((term) => ({ field: term.trim().replace(/^[+-]/, ""), descending: term.trim().startsWith("-") }));
}
