import type { MaybeAsync } from "../../support/maybe-async";

/** First come, first served. */
export class Mutex {
  private held = false;
  private first: Waiter | undefined;
  private last: Waiter | undefined;

  tryAcquire(): boolean {
    return !this.held && (this.held = true);
  }

  acquire(): Promise<void> {
    if (this.tryAcquire()) return Promise.resolve();
    return new Promise((wake) => {
      const waiter: Waiter = { wake, next: undefined };
      if (this.last) this.last.next = waiter;
      else this.first = waiter;
      this.last = waiter;
    });
  }

  /** Runs `work` at once where the mutex is free, so it may throw at once. */
  run<T>(work: () => MaybeAsync<T>): MaybeAsync<T> {
    return this.tryAcquire() ? this.releaseAfter(work) : this.acquire().then(() => this.releaseAfter(work));
  }

  private releaseAfter<T>(work: () => MaybeAsync<T>): MaybeAsync<T> {
    let result: MaybeAsync<T> | undefined;
    try {
      result = work();
      return result instanceof Promise ? result.finally(() => this.release()) : result;
    } finally {
      if (!(result instanceof Promise)) this.release();
    }
  }

  release(): void {
    const waiter = this.first;
    if (!waiter) {
      this.held = false;
      return;
    }
    this.first = waiter.next;
    if (!this.first) this.last = undefined;
    waiter.wake();
  }
}

interface Waiter {
  readonly wake: () => void;
  next: Waiter | undefined;
}
