import { describeValue } from "../errors/describe";
import { TOQueryError } from "../errors/errors";
import type { MaybeAsync } from "../support/maybe-async";
import type { Values } from "../support/objects";

/** As an async function would, but without the two further promises that it spends on returning one. */
export function settled<T>(call: () => MaybeAsync<T>): Promise<T> {
  try {
    return Promise.resolve(call());
  } catch (error) {
    // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- whatever was thrown is passed on
    return Promise.reject(error);
  }
}

export function checkedParams(params: unknown): Values | undefined {
  if (params === undefined || params === null) return undefined;
  if (typeof params === "object" && !Array.isArray(params)) return params as Values;
  throw new TOQueryError(`params must be an object of named values, not ${describeValue(params)}.`);
}

/** A query keeps the values that it was given, whatever happens to the object or its lists afterwards. */
export function copyOfParams(params: unknown): Values | undefined {
  if (!checkedParams(params)) return undefined;
  const copy: Record<string, unknown> = { ...(params as Values) };
  for (const name in copy) {
    const value = copy[name];
    if (Array.isArray(value)) copy[name] = value.slice();
  }
  return copy;
}
