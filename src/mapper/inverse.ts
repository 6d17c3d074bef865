import { BaseMapping } from "./mapping";
import { ImpliedField, rulesOf, type Rule, type Using } from "./rules";

export interface NotInverted {
  readonly field: string;
  readonly reason: string;
}

type FieldSpecs = Record<string, unknown>;

function reversed(using: Using): Using | undefined {
  if (using instanceof BaseMapping) return using.wayBack();
  return using.to && { from: (value) => using.to!(value), to: (value) => using.from(value) };
}

/** The rules of nested targets, as rules of the whole whose names are paths. */
function flattened(rules: readonly Rule[], prefix = ""): Rule[] {
  return rules.flatMap((rule) =>
    rule.nested ? flattened(rulesOf(rule.nested), `${prefix}${rule.name}.`) : [{ ...rule, name: prefix + rule.name }],
  );
}

/** The fields of the way back. A path becomes nested targets, and a nested target becomes paths. */
export function invertRules(rules: readonly Rule[]): { fields: FieldSpecs; notInverted: NotInverted[] } {
  const fields: FieldSpecs = {};
  const notInverted: NotInverted[] = [];
  const all = flattened(rules);
  const backs = new Map(all.map((rule) => [rule, specOf(rule)]));
  const covers = (a: Rule, b: Rule): boolean =>
    typeof backs.get(a) !== "string" && a.path.every((step, i) => step === b.path[i]);

  for (const [i, rule] of all.entries()) {
    const spec = backs.get(rule)!;
    const owner = all.find(
      (other, j) => other !== rule && covers(other, rule) && (other.path.length < rule.path.length || j < i),
    );
    if (typeof spec === "string" || owner) {
      notInverted.push({
        field: rule.name,
        reason: typeof spec === "string" ? spec : `${owner!.name} gives ${owner!.path.join(".")} already`,
      });
      continue;
    }
    let holder = fields;
    for (const step of rule.path.slice(0, -1)) {
      if (!Object.hasOwn(holder, step)) holder[step] = { fields: {} };
      holder = (holder[step] as { fields: FieldSpecs }).fields;
    }
    holder[rule.path.at(-1)!] = rule.implied && !rule.name.includes(".") ? new ImpliedField(rule.name) : spec;
    const inner = (spec.using as { notInverted?: readonly NotInverted[] } | undefined)?.notInverted ?? [];
    notInverted.push(...inner.map(({ field, reason }) => ({ field: `${rule.name}.${field}`, reason })));
  }
  return { fields, notInverted };
}

/** A field's options for the way back, or the reason why there is none. */
function specOf(rule: Rule): FieldSpecs | string {
  if (rule.compute) return "it is computed";
  const spec: FieldSpecs = { from: rule.name, inPlace: rule.inPlace };
  if (rule.into) spec.into = rule.into === Set ? Array : Set;
  for (const key of ["using", "keys"] as const) {
    const using = rule[key];
    if (using && !(spec[key] = reversed(using))) return `its ${key} goes one way only`;
  }
  // Where the condition failed the target holds nothing of the source's, and the way back cannot tell.
  return rule.when ? "it has a condition" : spec;
}
