import { Expr, Prop, Ref, TO } from "../../declaration/decorators";
import { findFaults } from "../../resolve/classes/validate";
import { isToMany, type Relation } from "../../resolve/model/entity-model";
import type { Project } from "../project/project";
import { subtypesOf, type Draft } from "./drafts";
import { wordsOf, type Report } from "./entries";
import { isExtra, relationOf, type Selected } from "./selection";

/** Decorates a draft's class as its file will. */
export function declare(draft: Draft, drafts: readonly Draft[], report: Report): void {
  const { cls, own, alias, fragments, listeners } = draft;
  if (!fragments) return;
  const subtypes = subtypesOf(draft, drafts).map((subtype) => subtype.cls);
  TO({ ...fragments.fragments, listeners, ...(subtypes.length > 0 && { subtypes: () => subtypes }) })(cls);
  for (const field of own.filter((one) => !isExtra(one))) {
    const relation = relationOf(field);
    const nested = relation && nestedDraft(field, relation, drafts, report);
    if (nested && field.saved === "owned") checkOwned(field, nested, report);
    const decorate = relation
      ? Ref(() => nested?.cls, { path: `${alias}.${field.path}`, ...(field.saved === "owned" && { owned: true }) })
      : field.expression === undefined
        ? Prop(field.path)
        : Expr(field.expression);
    decorate(cls.prototype as object, field.name);
  }
}

/** Reports what the library finds wrong with the classes, each at its field or its entry. */
export function reportFaults({ planning }: Project, drafts: readonly Draft[], report: Report): void {
  const classes = drafts.flatMap(({ entity, cls }) => (entity ? [cls] : []));
  for (const { message, site } of findFaults(planning.catalog, classes, "all").list) {
    const { entry, own } = drafts.find(({ cls }) => cls === site?.owner) ?? drafts[0]!;
    const field = own.find(({ name }) => name === site?.field);
    const expression = entry.computed?.find(({ name }) => name.text === site?.field)?.expression;
    report((expression ?? field ?? entry.name).offset, message);
  }
}

function nestedDraft(
  { name, type, offset }: Selected,
  relation: Relation,
  drafts: readonly Draft[],
  report: Report,
): Draft | undefined {
  const entity = relation.inverseEntityMetadata;
  const candidates = drafts.filter((draft) => draft.entity === entity);
  const wanted =
    type !== undefined ? wordsOf(type) : candidates.length > 1 ? [`${entity.name}Dto`, `${entity.name}TO`] : undefined;
  const chosen = candidates.find(({ cls }) => !wanted || wanted.includes(cls.name));
  if (chosen) return chosen;
  const example = candidates[0] && `${name} ${candidates[0].cls.name}${isToMany(relation) ? "[]" : ""}`;
  const advice = example
    ? `Name one of ${candidates.map(({ cls }) => cls.name).join(", ")}, as in "${example}".`
    : `Add an entry with "domain: ${entity.name}", or @GenerateTO on that entity.`;
  report(offset, `"${name}" needs the DTO of ${entity.name}. ${advice}`);
  return undefined;
}

function checkOwned({ name, offset }: Selected, { cls, fragments, entity }: Draft, report: Report): void {
  if (fragments!.keys.size === entity!.primaryColumns.length) return;
  const keys = entity!.primaryColumns.map(({ propertyPath }) => propertyPath).join(" and ");
  report(offset, `"${name}" is owned, so ${cls.name} must say which row it is. Add ${keys} to its properties.`);
}
