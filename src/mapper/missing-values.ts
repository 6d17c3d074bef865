import { readPath } from "../codegen/interpreted";
import { TOValueError } from "../errors/errors";
import { isDate, isPlainObject, isRecord } from "../support/objects";
import { readsOf } from "./function-text";
import type { Callback } from "./rules";
import { ownValues } from "./snapshot";

// `update` takes a partial source, and a mapper's functions are typed for a whole one. A function that allows for what
// is missing runs once, on the source itself. One that computes with it is stopped.

export class MissingValueError extends TOValueError {
  constructor(
    paths: readonly string[],
    reader: string,
    /** Whether the source gives something else that the function reads. */
    readonly partlyGiven: boolean,
  ) {
    const message = `it is missing, and ${reader} needs it. Give it too, or have the function test for undefined`;
    super(
      "The source is too partial for this update:",
      paths.map((path) => ({ path, message })),
    );
  }
}

export function isMissing(source: object, path: readonly string[]): boolean {
  return readPath(source, path, (absent) => absent) === undefined;
}

interface Lens {
  readonly enters: (path: string) => boolean;
  readonly shows: (path: string, value: unknown) => unknown;
}

function viewOf(real: object, lens: Lens, prefix = ""): object {
  // The proxy's own target is a blank, since one of a frozen object could show no other values.
  return new Proxy(Object.create(Object.getPrototypeOf(real) as object | null) as object, {
    get(_, key) {
      const value: unknown = Reflect.get(real, key);
      // A method may use private fields, which the proxy does not have.
      if (typeof value === "function") return key === "constructor" ? value : (value.bind(real) as unknown);
      if (typeof key === "symbol") return value;
      const path = prefix + key;
      return isRecord(value) && lens.enters(path) ? viewOf(value, lens, `${path}.`) : lens.shows(path, value);
    },
    set: (_, key, value) => Reflect.set(real, key, value),
    has: (_, key) => key in real,
    ownKeys: () => Object.keys(real),
    getOwnPropertyDescriptor(_, key) {
      const descriptor = Object.getOwnPropertyDescriptor(real, key);
      return descriptor && { ...descriptor, configurable: true };
    },
  });
}

function givesAny(source: object, names: readonly string[]): boolean {
  return names.some((name) => !isMissing(source, [name]));
}

/** The source itself, unless it lacks what the function's text relies on. Then a view, where using that value throws. */
export function sourceFor(callback: object, source: object, reader: string, position: 0 | 1 = 0): object {
  const { names, reliedOn } = readsOf(callback, position);
  const lacking = reliedOn.filter((path) => lacksData(source, path)).map((path) => path.join("."));
  if (lacking.length === 0) return source;
  const trap = (path: string): object =>
    new Proxy(
      {},
      {
        get() {
          throw new MissingValueError([path], reader, givesAny(source, names));
        },
      },
    );
  return viewOf(source, {
    enters: (path) => lacking.some((longer) => longer.startsWith(`${path}.`)),
    shows: (path, value) => (value === undefined && lacking.includes(path) ? trap(path) : value),
  });
}

/** Runs no getter, since the function may never reach it. */
function lacksData(source: unknown, [step, ...rest]: readonly string[]): boolean {
  if (step === undefined || typeof source !== "object" || source === null) return source === undefined;
  const own = Object.getOwnPropertyDescriptor(source, step);
  return own ? "value" in own && lacksData(own.value, rest) : !(step in source);
}

/** Counts what computing with undefined leaves behind: its name in text, NaN and an invalid Date. */
export function tracesIn(value: unknown): number {
  let count = 0;
  const values = new Set([value]);
  for (const one of values) {
    if (typeof one === "string") count += one.match(/undefined|NaN|Invalid Date/gi)?.length ?? 0;
    else if (Number.isNaN(isDate(one) ? one.getTime() : one)) count++;
    else if (Array.isArray(one) || one instanceof Set || one instanceof Map)
      for (const member of one.values()) values.add(member);
    else if (isPlainObject(one)) for (const member of ownValues(one).values()) values.add(member);
  }
  return count;
}

/**
 * For what the text does not show, such as a helper that is handed the source. Where a result has traces, they are a
 * missing value's if null in its place leaves fewer. So a title such as "Undefined behaviour" passes.
 */
export function refuseTraces(result: unknown, source: object, reader: string, retry: (view: object) => unknown): void {
  const traces = tracesIn(result);
  if (traces === 0) return;
  const tracesWith = (shows: Lens["shows"]): number => {
    try {
      return tracesIn(retry(viewOf(source, { enters: () => true, shows })));
    } catch {
      return traces;
    }
  };
  const missing = new Set<string>();
  let partlyGiven = false;
  tracesWith((path, value) => {
    if (value === undefined) missing.add(path);
    else partlyGiven = true;
    return value;
  });
  const matter = (paths: readonly string[]): boolean =>
    paths.length > 0 && tracesWith((path, value) => (paths.includes(path) ? null : value)) < traces;
  const singly = [...missing].filter((path) => matter([path]));
  if (singly.length > 0) throw new MissingValueError(singly, reader, partlyGiven);
  if (missing.size > 1 && matter([...missing])) throw new MissingValueError([...missing], reader, partlyGiven);
}

/** Calls a function that gives a value, on a source that may be partial. */
export function callOnPartial(callback: Callback, source: object, context: unknown, reader: string): unknown {
  const result = callback(sourceFor(callback, source, reader), context);
  refuseTraces(result, source, reader, (view) => callback(view, context));
  return result;
}
