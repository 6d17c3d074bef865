/** What is kept for a text, such as a prepared statement, grows with it. Each so many characters take one place. */
const KEY_LENGTH_IN_PLACE = 2_000;
/** No entry takes more than this share of the places, so a huge one does not drive out all the others. */
const LARGEST_SHARE = 1 / 4;

interface Entry<V> {
  readonly value: V;
  places: number;
  used: boolean;
}

/**
 * A map that forgets the entries not used for longest. `capacity` counts places, and a large entry takes several.
 * A hit costs one lookup and one store.
 */
export class BoundedCache<V> {
  private readonly entries = new Map<string, Entry<V>>();
  private taken = 0;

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

  /** Setting a key again changes its size, and is no eviction. */
  set(key: string, value: V, size = key.length / KEY_LENGTH_IN_PLACE): V {
    const places = Math.max(1, Math.ceil(Math.min(size, this.capacity * LARGEST_SHARE)));
    this.remove(key);
    while (this.entries.size > 0 && this.taken + places > this.capacity) this.evictOne();
    this.entries.set(key, { value, places, used: false });
    this.taken += places;
    return value;
  }

  delete(key: string): void {
    const entry = this.remove(key);
    if (entry) this.onEvict?.(entry.value);
  }

  clear(): void {
    for (const key of this.entries.keys()) this.delete(key);
  }

  private remove(key: string): Entry<V> | undefined {
    const entry = this.entries.get(key);
    this.entries.delete(key);
    this.taken -= entry?.places ?? 0;
    return entry;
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
