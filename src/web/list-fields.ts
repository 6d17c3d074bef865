import type { TOClass } from "../declaration/types";
import { ELEMENT_OPERATORS, TEXT_OPERATORS, type FilterOperator } from "../language/filter";
import type { Field, ReadModel, RefField } from "../resolve/classes/read-model";
import { asCompared } from "../resolve/model/json-paths";
import { isComparable, isTextual, type ValueType } from "../resolve/model/value-type";
import { Position, whyNoElements } from "../resolve/requests/field-lookup";
import { whyOutOfReach } from "../resolve/requests/nested-rows";
import { LIMITS } from "../support/limits";

export type ModelOf = (cls: TOClass) => ReadModel;

/** A field that a request can name. */
export interface ListField {
  /** As an allowlist has it: `lines.qty`. */
  readonly path: string;
  /** A filter has `some`, `every` or `none` after each step that is a collection of TOs. */
  readonly steps: readonly { readonly name: string; readonly isCollection: boolean }[];
  /** For a collection of values, the type of one. Undefined for a ref. */
  readonly type: ValueType | undefined;
  readonly operators: readonly FilterOperator[];
  readonly isSortable: boolean;
}

/** Classes may refer to each other in a cycle, so a list of everything has to stop somewhere. */
const REFS_LISTED = 2;

/** What a request may filter and sort by. With no allowlist, it may also go through more refs than are listed. */
export function listFields(
  modelOf: ModelOf,
  cls: TOClass,
  allowed: { readonly filter?: readonly string[] | undefined; readonly sort?: readonly string[] | undefined } = {},
): { filter: ListField[]; sort: ListField[] } {
  const under = (option: "filter" | "sort"): ListField[] => {
    const fields =
      allowed[option]?.flatMap((path) => fieldsAt(modelOf, cls, path, option)) ??
      fieldsOf(modelOf, modelOf(cls), [], REFS_LISTED);
    return [...new Map(fields.map((field) => [field.path, field])).values()];
  };
  return {
    filter: under("filter").filter(({ operators }) => operators.length > 0),
    sort: under("sort").filter(({ isSortable }) => isSortable),
  };
}

/** The field at a path of an option. A ref brings the nested class's fields, but not its refs to further TOs. */
export function fieldsAt(modelOf: ModelOf, cls: TOClass, path: string, option: string): [ListField, ...ListField[]] {
  let at = Position.at(modelOf(cls), `getPageFor option ${option}`);
  let steps: ListField["steps"] = [];
  for (let rest = path; ;) {
    const { field, rest: next } = at.start(rest);
    const named = describe(modelOf, field, steps);
    if (field.kind === "value") return [named];
    const problem = whyOutOfReach(at.model, field);
    if (problem) at.fail(`"${named.path}" cannot be used, because ${problem}`);
    if (field.ref.isValues) return next === undefined ? [named] : at.refuseAsValue(field);
    if (steps.length >= LIMITS.refDepth) at.fail(`A path may go ${LIMITS.refDepth} refs deep.`);
    const nested = modelOf(field.ref.target.cls);
    if (next === undefined) return [named, ...fieldsOf(modelOf, nested, named.steps, 0)];
    [at, steps, rest] = [at.behind(field, nested), named.steps, next];
  }
}

function fieldsOf(modelOf: ModelOf, model: ReadModel, before: ListField["steps"], refs: number): ListField[] {
  return model.fields.flatMap((field) => {
    if (field.kind === "object" || (field.kind === "ref" && whyOutOfReach(model, field))) return [];
    const own = describe(modelOf, field, before);
    if (field.kind === "value" || field.ref.isValues) return [own];
    return refs > 0 ? [own, ...fieldsOf(modelOf, modelOf(field.ref.target.cls), own.steps, refs - 1)] : [];
  });
}

function describe(modelOf: ModelOf, field: Exclude<Field, { kind: "object" }>, before: ListField["steps"]): ListField {
  const isCollection = field.kind === "ref" && field.ref.many && !field.ref.isValues;
  const steps = [...before, { name: field.name, isCollection }];
  const base = { path: steps.map(({ name }) => name).join("."), steps };
  if (field.kind === "ref") return { ...base, ...ofRef(modelOf, field), isSortable: false };
  const { type } = asCompared(field.expr);
  const isSortable = isComparable(type) && !steps.some((step) => step.isCollection);
  return { ...base, type, operators: operatorsOf(type), isSortable };
}

function ofRef(modelOf: ModelOf, { ref }: RefField): Pick<ListField, "type" | "operators"> {
  if (!ref.isValues) return { type: undefined, operators: ref.many ? [] : ["isNull"] };
  const [element] = modelOf(ref.target.cls).fields;
  const type = element?.kind === "value" ? asCompared(element.expr).type : undefined;
  return { type, operators: type && isComparable(type) ? ELEMENT_OPERATORS : [] };
}

function operatorsOf(type: ValueType): FilterOperator[] {
  const { kind } = type;
  return [
    ...(isComparable(type) ? (["eq", "ne", "gt", "gte", "lt", "lte"] as const) : []),
    ...(isComparable(type) && kind !== "array" ? (["in", "notIn"] as const) : []),
    "isNull",
    ...(isTextual(kind) || kind === "unknown" ? TEXT_OPERATORS : []),
    ...(whyNoElements(type) ? [] : ELEMENT_OPERATORS),
  ];
}
