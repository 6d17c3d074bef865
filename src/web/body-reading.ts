import type { TOIssue } from "../errors/errors";
import { Mismatch } from "../errors/mismatch";
import { LIMITS } from "../support/limits";

/** The body is past a limit, so no more of it is read. */
class PastLimit extends Mismatch {}

/** The state of one `fromJSON` call: where it is in the body, what it has found wrong, and how much it has read. */
export class BodyReading {
  readonly issues: TOIssue[] = [];
  /** Whether part of the body was left unread. */
  stopped = false;
  private readonly steps: (string | number)[] = [];
  private tos = 0;
  private values = 0;

  /** Undefined where `read` finds an issue. */
  attempt(read: () => unknown): unknown {
    if (this.issues.length >= LIMITS.bodyIssues) this.stopped = true;
    if (this.stopped) return undefined;
    try {
      return read();
    } catch (error) {
      if (!(error instanceof Mismatch)) throw error;
      this.issues.push({ path: this.path, message: error.message });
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

  private get path(): string {
    return this.steps.map((step, i) => (typeof step === "number" ? `[${step}]` : i > 0 ? `.${step}` : step)).join("");
  }
}
