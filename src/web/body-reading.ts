import type { FieldSchema, SchemaResult } from "../declaration/standard-schema";
import { Mismatch } from "../errors/mismatch";
import { LIMITS } from "../support/limits";

/** The body is past a limit, so no more of it is read. */
class PastLimit extends Mismatch {}

/** The state of one `fromJSON` call: where it is in the body, what it has found wrong, and how much it has read. */
export class BodyReading {
  readonly issues: BodyIssue[] = [];
  /** The fields' own rules that have yet to answer. */
  readonly pending: { readonly path: BodyIssue["path"]; readonly answer: Promise<void> }[] = [];
  /** Whether part of the body was left unread. */
  stopped = false;
  private readonly steps: (string | number)[] = [];
  private tos = 0;
  private values = 0;

  /** With `isStrict`, a key that is not kept is an issue. */
  constructor(readonly isStrict = false) {}

  /** Undefined where `read` finds an issue. */
  attempt(read: () => unknown): unknown {
    if (this.issues.length >= LIMITS.bodyIssues) this.stopped = true;
    if (this.stopped) return undefined;
    try {
      return read();
    } catch (error) {
      if (!(error instanceof Mismatch)) throw error;
      this.issues.push({ path: [...this.steps], message: error.message });
      if (error instanceof PastLimit) this.stopped = true;
      return undefined;
    }
  }

  at(step: string | number, read: () => unknown): unknown {
    this.steps.push(step);
    const value = this.attempt(read);
    this.steps.pop();
    return value;
  }

  countTO(): void {
    this.checkDepth(this.steps.length);
    if (++this.tos > LIMITS.bodyTOs) throw new PastLimit(`a body may hold ${LIMITS.bodyTOs} TOs`);
  }

  /** An object that a body holds in several places counts each time, as it is copied each time. */
  countValues(count: number): void {
    if ((this.values += count) > LIMITS.bodyValues)
      throw new PastLimit(`a body's arrays and JSON may hold ${LIMITS.bodyValues} values`);
  }

  checkDepth(depth: number): void {
    if (depth > LIMITS.bodyDepth)
      throw new PastLimit(`a body may nest ${LIMITS.bodyDepth} deep, and cannot hold itself`);
  }

  /** Applies a field's own rule to its value, and hands on what that gives. */
  applyRule(schema: FieldSchema, value: unknown, accept: (result: unknown) => void): void {
    const here = [...this.steps];
    const settle = (result: SchemaResult<unknown>): void => {
      const outer = this.steps.splice(0, Infinity, ...here);
      if (!result.issues) this.attempt(() => accept(result.value));
      for (const { message, path = [] } of result.issues ?? []) {
        const inner = path.map((step) => (typeof step === "object" ? step.key : step));
        if (this.issues.length < LIMITS.bodyIssues)
          this.issues.push({
            path: [...here, ...inner.map((key) => (typeof key === "number" ? key : String(key)))],
            message,
          });
      }
      this.steps.splice(0, Infinity, ...outer);
    };
    const result = schema["~standard"].validate(value);
    if (!("then" in result)) return settle(result);
    const answer = Promise.resolve(result).then(settle);
    // Where the reading ends in an error, nothing awaits it.
    answer.catch(() => undefined);
    this.pending.push({ path: here, answer });
  }
}

export interface BodyIssue {
  readonly path: readonly (string | number)[];
  readonly message: string;
}

/** As in `lines[2].sku`. */
export function pathText(path: BodyIssue["path"]): string {
  return path.map((step, i) => (typeof step === "number" ? `[${step}]` : i > 0 ? `.${step}` : step)).join("");
}
