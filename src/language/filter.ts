import { describeValue } from "../errors/describe";
import { TOQueryError } from "../errors/errors";
import { suggest } from "../errors/suggest";
import { LIMITS } from "../support/limits";
import { isArray, isPlainObject } from "../support/objects";

// Request input: filters and sorts. They name fields and hold values, and never any query text.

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
  "contains",
  "startsWith",
  "endsWith",
] as const;

export type FilterOperator = (typeof OPERATORS)[number];

export type FilterNode =
  | { readonly kind: "AND" | "OR" | "NOT"; readonly operands: readonly FilterNode[] }
  | { readonly kind: "isNull" | "isNotNull"; readonly field: string }
  | {
      readonly kind: "test";
      readonly field: string;
      readonly operator: Exclude<FilterOperator, "isNull">;
      readonly value: number;
    };

/** A filter as a tree that points into its values. Filters of one `shape` share a plan. */
export class ParsedFilter {
  readonly values: unknown[] = [];
  readonly root: FilterNode;
  shape = "";
  private size = 0;

  constructor(
    filter: unknown,
    private readonly className: string,
  ) {
    this.root = this.conjunction(filter, 0);
  }

  private conjunction(filter: unknown, depth: number): FilterNode {
    if (depth > LIMITS.filterDepth) this.fail(`A filter may nest ${LIMITS.filterDepth} deep.`);
    if (!isFilterObject(filter)) this.fail(`Expected an object of fields, but got ${describeValue(filter)}.`);
    const operands: FilterNode[] = [];
    this.note("(");
    for (const key of Object.keys(filter)) {
      const value = filter[key];
      if (key === "AND" || key === "OR" || key === "NOT") operands.push(this.junction(key, value, depth));
      else if (!isPlainObject(value)) operands.push(this.test(key, isArray(value) ? "in" : "eq", value));
      else operands.push(...this.tests(key, value));
    }
    this.shape += ")";
    return { kind: "AND", operands };
  }

  private junction(kind: "AND" | "OR" | "NOT", value: unknown, depth: number): FilterNode {
    this.shape += `${kind}[`;
    const members = asList(value);
    // `OR: { a, b }` reads as a or b, so it is not taken as one alternative that needs both.
    const split =
      kind === "OR" && members[0] === value && isPlainObject(value)
        ? Object.entries(value).map(([key, test]) => ({ [key]: test }))
        : members;
    const operands = Array.from(split, (member) => this.conjunction(member, depth + 1));
    this.shape += "]";
    return { kind, operands };
  }

  private tests(field: string, tests: Record<string, unknown>): FilterNode[] {
    const operators = Object.keys(tests);
    if (operators.length === 0)
      this.fail(`${describeValue(field)} has no operator. Choose from: ${OPERATORS.join(", ")}.`);
    return operators.map((operator) => this.test(field, operator, tests[operator]));
  }

  private test(field: string, name: string, value: unknown): FilterNode {
    const operator = OPERATORS.find((known) => known === name);
    if (!operator)
      this.fail(`${describeValue(field)} has the unknown operator ${describeValue(name)}.${suggest(name, OPERATORS)}`);
    if (value === undefined)
      this.fail(`${describeValue(field)} is undefined. Leave the key out to drop the condition.`);
    if (operator === "isNull" || (value === null && (operator === "eq" || operator === "ne"))) {
      const kind = (operator === "isNull" ? this.flag(field, value) : operator === "eq") ? "isNull" : "isNotNull";
      this.note(`${field.length}:${field}${kind}`);
      return { kind, field };
    }
    if (value === null) this.fail(`${describeValue(field)} cannot be null under ${operator}. Use isNull.`);
    if (operator === "in" || operator === "notIn") return this.membership(field, operator, asList(value));
    return this.comparison(field, operator, value);
  }

  /** SQL's `in` never matches a null in its list, and `not in` then matches nothing at all. */
  private membership(field: string, operator: "in" | "notIn", list: readonly unknown[]): FilterNode {
    const test = this.comparison(
      field,
      operator,
      list.filter((member) => member !== null),
    );
    if (!list.includes(null)) return test;
    this.shape += "+null";
    return operator === "in"
      ? { kind: "OR", operands: [test, { kind: "isNull", field }] }
      : { kind: "AND", operands: [test, { kind: "isNotNull", field }] };
  }

  private comparison(field: string, operator: Exclude<FilterOperator, "isNull">, value: unknown): FilterNode {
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
    throw new TOQueryError(`${this.className} filter: ${message}`);
  }
}

/** Class instances count too: a web framework may have bound the query string to one. */
function isFilterObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && Object.prototype.toString.call(value) === "[object Object]";
}

/** A query string gives one value bare, and a long list as an object with numbers for keys. */
function asList(value: unknown): readonly unknown[] {
  if (isArray(value)) return value;
  const keys = isPlainObject(value) ? Object.keys(value) : [];
  return keys.length > 0 && keys.every((key) => /^\d+$/.test(key)) ? Object.values(value as object) : [value];
}

export interface SortTerm {
  readonly field: string;
  readonly descending: boolean;
}

export function parseSort(sort: string, className: string): SortTerm[] {
  const terms = sort.split(",", LIMITS.sortFields + 1);
  if (terms.length > LIMITS.sortFields)
    throw new TOQueryError(`${className} sort: A sort may name ${LIMITS.sortFields} fields.`);
  return terms.map((term) => ({ field: term.trim().replace(/^[+-]/, ""), descending: term.trim().startsWith("-") }));
}
