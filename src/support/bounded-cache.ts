/** A map that forgets the entries not used for longest. A hit costs one lookup and one store. */
export class BoundedCache<V> {
  private readonly entries = new Map<string, { value: V; used: boolean }>();

  constructor(
    private readonly capacity: number,
    private readonly onEvict?: (value: V) => void,
  ) {}

  get(key: string): V | undefined {
    const entry = this.entries.get(key);
    if (entry === undefined) return undefined;
    entry.used = true;
    return entry.value;
  }

  set(key: string, value: V): V {
    if (this.entries.size >= this.capacity) this.evictOne();
    this.entries.set(key, { value, used: false });
    return value;
  }

  delete(key: string): void {
    const entry = this.entries.get(key);
    if (entry === undefined) return;
    this.entries.delete(key);
    this.onEvict?.(entry.value);
  }

  /** Second chance: an entry used since it was last passed over goes to the back of the queue. */
  private evictOne(): void {
    for (const [key, entry] of this.entries) {
      if (!entry.used) return this.delete(key);
      entry.used = false;
      this.entries.delete(key);
      this.entries.set(key, entry);
    }
  }
}
