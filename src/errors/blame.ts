import { TOQueryError, type TOIssue } from "./errors";

// What may be told to the client about an error. Whatever is not noted here is the programmer's own.

const requestFaults = new WeakMap<object, string>();
const programmersFaults = new WeakSet<object>();
const blamedFields = new WeakMap<object, readonly TOIssue[]>();

/** A `TOQueryError` that the request is to blame for. `detail` holds no fragment, and no value of the server's. */
export function requestError(subject: string, detail: string, message = `${subject}: ${detail}`): TOQueryError {
  const error = new TOQueryError(message);
  requestFaults.set(error, detail);
  return error;
}

/** Runs checks that are shared with requests on something that the program itself supplied. */
export function asProgrammers<T>(check: () => T): T {
  try {
    return check();
  } catch (error) {
    requestFaults.delete(error as object);
    throw error;
  }
}

/** For a `TOValueError` about values that came from the program, and from no request. */
export function blameProgrammer<E extends object>(error: E): E {
  programmersFaults.add(error);
  return error;
}

export function isProgrammersFault(error: object): boolean {
  return programmersFaults.has(error);
}

export function requestFaultOf(error: object): string | undefined {
  return requestFaults.get(error);
}

/** The innermost write knows best, so the first note stays. */
export function blameFields(error: object, issues: readonly TOIssue[]): void {
  if (!blamedFields.has(error)) blamedFields.set(error, issues);
}

export function fieldsBlamedFor(error: object): readonly TOIssue[] | undefined {
  return blamedFields.get(error);
}
