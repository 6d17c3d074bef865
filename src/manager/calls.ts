import { describeValue } from "../errors/describe";
import { TOQueryError, TOValueError, type TOIssue } from "../errors/errors";
import { withoutValue } from "../errors/mismatch";
import { isDate, isRecord, type Values } from "../support/objects";
import { namesInClass, namesInText } from "./parameter-names";

/** Behind this door each of the params is an own property, whether it was given as one, inherited, or as a getter. */
export function checkedParams(params: unknown): Values | undefined {
  if (params === undefined || params === null) return undefined;
  if (Object.getPrototypeOf(params) === Object.prototype) return params as Values;
  if (isRecord(params)) return withOwnProperties(params);
  const given = typeof params === "object" ? describeValue(params) : `a ${typeof params}`;
  throw new TOQueryError(`params must be an object of named values, not ${isDate(params) ? "a Date" : given}.`);
}

/** A getter runs once at most, and only if its value is asked for: one that no fragment names may be slow, or throw. */
function withOwnProperties(params: Values): Values {
  const own = Object.create(null) as Record<string, unknown>;
  for (let owner: object | null = params; owner !== null; owner = Object.getPrototypeOf(owner) as object | null) {
    // Object.prototype, of whichever realm.
    if (owner !== params && Object.hasOwn(owner, "isPrototypeOf")) break;
    for (const name of Object.getOwnPropertyNames(owner)) {
      if (name in own) continue;
      const descriptor = Object.getOwnPropertyDescriptor(owner, name)!;
      if (descriptor.get) {
        const get = (): unknown => Object.defineProperty(own, name, { value: params[name], writable: true })[name];
        Object.defineProperty(own, name, { get, enumerable: true, configurable: true });
      } else if (owner === params || !(descriptor.set || typeof descriptor.value === "function")) {
        own[name] = params[name];
      }
    }
  }
  return own;
}

/**
 * A query keeps the values that it was given, whatever happens to the object or its lists afterwards. So the getters
 * that `fragment` or `cls` names run now.
 */
export function copyOfParams(params: unknown, fragment: unknown, cls?: unknown): Values | undefined {
  const checked = checkedParams(params);
  if (!checked) return undefined;
  const isPlain = checked === params;
  const copy: Record<string, unknown> = isPlain ? { ...checked } : checked;
  for (const name of isPlain ? Object.keys(copy) : [...namesInText(fragment), ...namesInClass(cls)]) {
    const value = copy[name];
    if (Array.isArray(value)) copy[name] = value.slice();
  }
  return copy;
}

/** Runs a write. One of its params may stand in for a field, and the issues of a field show its value. */
export function withParams<T>(params: unknown, write: (params: Values | undefined) => T): T {
  const checked = checkedParams(params);
  if (!checked) return write(undefined);
  const rethrow = (error: unknown): never => {
    throw error instanceof TOValueError ? hidingParams(error, checked) : error;
  };
  try {
    const result = write(checked);
    return result instanceof Promise ? (result.catch(rethrow) as T) : result;
  } catch (error) {
    return rethrow(error);
  }
}

function hidingParams(error: TOValueError, params: Values): TOValueError {
  // In a batch, a path begins with the TO's position.
  const isSupplied = ({ path }: TOIssue): boolean => Object.hasOwn(params, /^(?:\[\d+\]\.)?([^.[]*)/.exec(path)![1]!);
  if (!error.issues.some(isSupplied)) return error;
  return new TOValueError(
    error.message.split("\n", 1)[0]!,
    error.issues.map((issue) => (isSupplied(issue) ? { ...issue, message: withoutValue(issue.message) } : issue)),
  );
}

/** A misspelt option would otherwise be a lock that is not taken, or an isolation level that is not set. */
export function checkOptions(what: string, options: unknown, ...known: string[]): void {
  if (options === undefined) return;
  const unknown =
    typeof options === "object" && options !== null
      ? Object.keys(options).find((key) => !known.includes(key))
      : describeValue(options);
  if (unknown !== undefined)
    throw new TOQueryError(`${what} takes the options { ${known.join(", ")} }, not ${unknown}.`);
}
