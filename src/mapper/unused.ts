import { TOValueError } from "../errors/errors";
import { readsOf } from "./function-text";
import { partsOf } from "./hooks";
import { rulesOf, type Options } from "./rules";

/** The source's properties that a mapper names: in a path, in `needs`, or in the text of a function. */
function namedBy(options: Options): string[] {
  const inText = (callback: unknown, position?: 1): readonly string[] =>
    typeof callback === "function" ? readsOf(callback, position).names : [];
  return [
    ...[options.create, ...partsOf(options.before)].flatMap((callback) => inText(callback)),
    ...partsOf(options.after).flatMap((hook) => inText(hook, 1)),
    ...rulesOf(options).flatMap(({ path, needs = [], nested, compute, when, fallback }) => [
      ...[path, ...needs].flatMap((steps) => steps.slice(0, 1)),
      ...[compute, when, fallback].flatMap((callback) => inText(callback)),
      ...(nested ? namedBy(nested) : []),
    ]),
  ];
}

export function entriesOf(source: object, options: Options): [unknown, unknown][] {
  return options.source && source instanceof Map ? [...(source as Map<unknown, unknown>)] : Object.entries(source);
}

/** Undefined for a mapper that does not ask for the check. */
export function unusedCheck(options: Options): ((source: object) => void) | undefined {
  const { rejectUnused } = options;
  if (!rejectUnused) return undefined;
  const allowed = new Set<unknown>([...namedBy(options), ...(rejectUnused === true ? [] : rejectUnused.except)]);
  const message = "the mapper does not use it. Map it, or list it in rejectUnused: { except: [...] }";
  return (source) => {
    const issues = entriesOf(source, options)
      .filter(([key, value]) => value !== undefined && !allowed.has(key))
      .map(([key]) => ({ path: String(key), message }));
    if (issues.length > 0) throw new TOValueError("A value cannot be mapped:", issues);
  };
}
