/** What to put back in memory when a transaction, or a part of one, is rolled back. */
export class UndoLog {
  private readonly steps: (() => void)[] = [];
  private readonly savepoints = new Map<string, number>();

  get length(): number {
    return this.steps.length;
  }

  add(restore: () => void): void {
    this.steps.push(restore);
  }

  mark(savepoint: string): void {
    this.savepoints.set(savepoint, this.steps.length);
  }

  /** A savepoint that was never marked is older than the log. */
  undoSince(savepoint: string): void {
    this.undoFrom(this.savepoints.get(savepoint) ?? 0);
  }

  undoFrom(position: number): void {
    for (const restore of this.steps.splice(position).reverse()) restore();
  }

  forget(): void {
    this.steps.length = 0;
  }
}
