import { TODefinitionError } from "./errors";

/** Where in a class's source a fault lies. */
export interface Site {
  /** The class that holds the text, which may be a parent of the class in use. */
  readonly owner: object;
  /** The decorated field. Absent for the `@TO` decorator. */
  readonly field?: string;
  /** The fragment that holds the fault, and where in it the fault starts and ends. */
  readonly text?: string;
  readonly offset?: number;
  readonly end?: number;
}

export interface Fault {
  readonly message: string;
  readonly site?: Site | undefined;
}

const faultsByError = new WeakMap<Error, readonly Fault[]>();

export function definitionError(...faults: Fault[]): TODefinitionError {
  const messages = faults.map((fault) => fault.message);
  if (faults.length > 1) messages.unshift(`${faults.length} faults in TO classes:`);
  const error = new TODefinitionError(messages.join("\n"));
  faultsByError.set(error, faults);
  return error;
}

/** Gathers the faults of independent steps, so that one error lists them all. */
export class Faults {
  private readonly byMessage = new Map<string, Fault>();

  get list(): Fault[] {
    return [...this.byMessage.values()];
  }

  add(fault: Fault): void {
    this.byMessage.set(fault.message, fault);
  }

  attempt<T>(step: () => T): T | undefined {
    try {
      return step();
    } catch (error) {
      if (!(error instanceof TODefinitionError)) throw error;
      for (const fault of faultsByError.get(error) ?? [{ message: error.message }]) this.add(fault);
      return undefined;
    }
  }

  throwIfAny(): void {
    if (this.byMessage.size > 0) throw definitionError(...this.list);
  }
}
