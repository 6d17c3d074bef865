import { suggest } from "../../errors/suggest";
import type { Embedded } from "../../resolve/model/entity-model";
import { lineageOf, type Draft } from "./drafts";
import type { Report } from "./entries";

/** A method that a class declares, and the names that it passes to the support module. */
export interface Method {
  readonly names: readonly string[];
  readonly overrides: boolean;
}

export interface Methods {
  /** With the fields that it compares. */
  readonly equals?: Method | undefined;
  /** With the paths of the embedded objects, which have a class and are copied all the same. */
  readonly copy?: Method | undefined;
}

/** `equality` gives a class and its subclasses both methods, and `copy` to each class that they hold. */
export function methodsOf(
  drafts: readonly Draft[],
  nestedIn: (draft: Draft) => Draft[],
  report: Report,
): Map<Draft, Methods> {
  const copied = new Set(drafts.filter(({ entry }) => entry.equality));
  for (const draft of copied)
    for (const other of [...nestedIn(draft), ...drafts.filter(({ base }) => base === draft)]) copied.add(other);
  const embeddedIn = (draft: Draft | undefined): string[] | undefined =>
    draft && copied.has(draft) ? embeddedPaths(draft) : undefined;

  return new Map(
    drafts.map((draft) => {
      const fields = [...draft.inherited, ...draft.own];
      const names = fields.map(({ name }) => name);
      for (const { text, offset } of draft.entry.equality ?? [])
        if (text !== "*" && !names.includes(text))
          report(offset, `${draft.cls.name} has no field "${text}" to compare.${suggest(text, names)}`);
      for (const { name, path = name, offset } of fields)
        if ((name === "equals" && comparedIn(draft)) || (name === "copy" && copied.has(draft)))
          report(
            offset,
            `equality gives ${draft.cls.name} a method named ${name}. Rename the field, as in ${name}Value(${path}).`,
          );
      const equals = methodOf(comparedIn(draft), comparedIn(draft.base));
      return [draft, { equals, copy: methodOf(embeddedIn(draft), embeddedIn(draft.base)) }];
    }),
  );
}

/** Undefined where the base's will do. */
function methodOf(names: string[] | undefined, inherited: string[] | undefined): Method | undefined {
  return names && names.join() !== inherited?.join() ? { names, overrides: inherited !== undefined } : undefined;
}

function comparedIn(draft: Draft | undefined): string[] | undefined {
  const listed = lineageOf(draft).flatMap(({ entry }) => entry.equality?.map(({ text }) => text) ?? []);
  if (!draft || listed.length === 0) return undefined;
  return [...draft.inherited, ...draft.own]
    .map(({ name }) => name)
    .filter((name) => listed.includes("*") || listed.includes(name));
}

function embeddedPaths({ inherited, own }: Draft): string[] {
  const within = (path: string, { embeddeds }: Embedded): string[] => [
    path,
    ...embeddeds.flatMap((inner) => within(`${path}.${inner.propertyName}`, inner)),
  ];
  return [...inherited, ...own].flatMap(({ name, members, converter }) => {
    const last = members.at(-1);
    return last?.kind === "embedded" && !converter ? within(name, last.embedded) : [];
  });
}
