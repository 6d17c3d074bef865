import { getOrCreate } from "../support/objects";

// Types are gone at run time, and `s.age >= 18` gives what `(s.age ?? 0) >= 18` gives. Only a function's text tells
// whether it allows for a missing value. Whatever is unclear here counts as allowing for it.

export interface Reads {
  /** The source's properties that the text names. */
  readonly names: readonly string[];
  /** The paths that it computes with at each mention, so that it never tests them or hands them on. */
  readonly reliedOn: readonly (readonly string[])[];
}

const COMMENTS = /\/\*[^]*?\*\/|(?<=\s)\/\/.*/g;
const known = [new WeakMap<object, Reads>(), new WeakMap<object, Reads>()] as const;

/** What a function does with the source, which is its parameter at `position`. */
export function readsOf(callback: object, position: 0 | 1 = 0): Reads {
  return getOrCreate(known[position], callback, () =>
    scan(Function.prototype.toString.call(callback).replace(COMMENTS, " "), position),
  );
}

function scan(text: string, position: number): Reads {
  const head = /^(?:async\s+)?([\w$]+)\s*=>/.exec(text) ?? /^[^(]*\(([^()]*)\)/.exec(text);
  if (!head || /\[|\{[^}]*\{/.test(head[1]!)) return { names: [], reliedOn: [] };
  const body = text.slice(head[0].length);
  const parameter = head[1]!.match(/(?:\{[^}]*\}|[^,{])+/g)?.[position]?.trim() ?? "";

  const alwaysComputed = new Map<string, boolean>();
  const note = (path: readonly string[], isComputed: boolean): void =>
    void alwaysComputed.set(path.join("."), isComputed && alwaysComputed.get(path.join(".")) !== false);
  for (const { variable, start, hasDefault } of variablesOf(parameter)) {
    if (hasDefault) note(start, false);
    const chain = `(?<![\\w$]|[^.]\\.)${variable.replaceAll("$", "\\$")}(?![\\w$])((?:\\s*\\.\\s*[\\w$]+)*)`;
    for (const { 0: mention, 1: steps, index } of body.matchAll(new RegExp(chain, "g"))) {
      const path = [...start, ...(steps!.match(/[\w$]+/g) ?? [])];
      for (let length = start.length; length < path.length; length++) note(path.slice(0, length), true);
      note(path, isOperand(body.slice(0, index).trimEnd(), body.slice(index + mention.length).trimStart()));
    }
  }
  const paths = [...alwaysComputed.keys()].filter(Boolean).map((path) => path.split("."));
  const holds = (path: readonly string[]): boolean =>
    alwaysComputed.get(path.join(".")) !== false && (path.length === 0 || holds(path.slice(0, -1)));
  return { names: [...new Set(paths.map(([name]) => name!))], reliedOn: paths.filter(holds) };
}

/** `s` is the source itself, and `{ a, b: c }` gives a variable for each of two properties. */
function variablesOf(parameter: string): { variable: string; start: string[]; hasDefault: boolean }[] {
  if (/^[\w$]+$/.test(parameter)) return [{ variable: parameter, start: [], hasDefault: false }];
  if (!parameter.startsWith("{")) return [];
  return Array.from(parameter.matchAll(/[{,]\s*([\w$]+)(?:\s*:\s*([\w$]+))?\s*(=)?/g), ([, name, alias, equals]) => ({
    variable: alias ?? name!,
    start: [name!],
    hasDefault: equals !== undefined,
  }));
}

/** Whether a value stands in arithmetic, in text, in a comparison by size, or before an index. */
function isOperand(before: string, after: string): boolean {
  if (/^(\?[?.]|\()/.test(after)) return false;
  return (
    /^[-+*/%<>[]/.test(after) ||
    /([-+*/%<]=?|[^=]>=?)$/.test(before.slice(-3)) ||
    (before.endsWith("${") && after.startsWith("}"))
  );
}
