import type { TOClass } from "../declaration/types";
import { requestError } from "../errors/blame";
import { describeValue } from "../errors/describe";
import { suggest } from "../errors/suggest";
import { parseSort, type FilterNode } from "../language/filter";
import { isArray } from "../support/objects";
import { fieldsAt, type ListField, type ModelOf } from "./list-fields";

type Option = "filter" | "sort" | "search";

/** The allowlists of `getPageFor`. A wrong path in one fails every request, and not only one that names it. */
export class ListRules {
  private readonly filterable: readonly string[] | undefined;
  private readonly sortable: readonly string[] | undefined;
  private readonly searched: readonly ListField[];

  constructor(
    modelOf: ModelOf,
    private readonly cls: TOClass,
    options: { readonly [Name in Option]?: unknown },
  ) {
    const fieldsUnder = (option: Option, suits: (field: ListField) => boolean): ListField[] | undefined => {
      const paths = options[option];
      if (paths === undefined) return undefined;
      if (!isArray(paths) || !paths.every((path) => typeof path === "string"))
        this.refuse(`getPageFor option ${option}`, `It takes an array of fields, not ${describeValue(paths)}.`);
      return paths.flatMap((path) => {
        const fields = fieldsAt(modelOf, cls, path, option).filter(suits);
        return fields.length > 0 ? fields : this.refuse(`getPageFor option ${option}`, `"${path}" ${UNSUITED[option]}`);
      });
    };
    this.filterable = fieldsUnder("filter", () => true)?.map(({ path }) => path);
    this.sortable = fieldsUnder("sort", ({ isSortable }) => isSortable)?.map(({ path }) => path);
    this.searched = fieldsUnder("search", ({ operators }) => operators.includes("contains")) ?? [];
  }

  checkFilter(node: FilterNode, prefix = ""): void {
    const { filterable } = this;
    if (!filterable) return;
    if ("operands" in node) return node.operands.forEach((operand) => this.checkFilter(operand, prefix));
    const path = prefix + node.field;
    if (node.kind === "ref" && filterable.some((allowed) => allowed.startsWith(`${path}.`)))
      return this.checkFilter(node.filter, `${path}.`);
    this.require("filter", path, filterable);
    if (node.kind === "ref") this.checkFilter(node.filter, `${path}.`);
  }

  checkSort(sort: string): void {
    const { sortable } = this;
    if (sortable) for (const { field } of parseSort(sort, this.cls.name)) this.require("sort", field, sortable);
  }

  /** The filter that looks for a text in any of the searched fields. */
  searchFor(text: unknown): object {
    if (this.searched.length === 0) this.refuse("search", "This list cannot be searched.");
    if (typeof text !== "string" && typeof text !== "number")
      this.refuse("search", `It takes one text, not ${describeValue(text)}.`);
    const within = (test: object, { name, isCollection }: ListField["steps"][number]): object => ({
      [name]: isCollection ? { some: test } : test,
    });
    return { OR: this.searched.map(({ steps }) => steps.reduceRight(within, { contains: text })) };
  }

  /** The answer is the same whether or not there is such a field, and suggests none that is not allowed. */
  private require(usage: string, path: string, allowed: readonly string[]): void {
    if (!allowed.includes(path))
      this.refuse(usage, `This list has no ${usage} by ${describeValue(path)}.${suggest(path, allowed)}`);
  }

  private refuse(usage: string, problem: string): never {
    throw requestError(`${this.cls.name} ${usage}`, problem);
  }
}

const UNSUITED: Record<Option, string> = {
  filter: "takes no operator.",
  sort: "has no order.",
  search: "is not text. Search a field that casts it to a string.",
};
