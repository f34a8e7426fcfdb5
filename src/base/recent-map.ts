/**
 * A map with a maximum size, for what an adapter must remember about recent events. When it
 * overflows, it deletes the oldest tenth of its entries. Reading an entry does not make it newer.
 */
export class RecentMap<Key, Value> extends Map<Key, Value> {
  readonly #max: number;

  constructor(max: number) {
    super();
    this.#max = max;
  }

  /**
   * Sets an entry and makes it the newest.
   *
   * @example
   * const names = new RecentMap<string, string>(10_000);
   * names.set("42", "Ada");
   */
  override set(key: Key, value: Value): this {
    super.delete(key);
    super.set(key, value);
    // Deleting in batches is cheaper, because finding the oldest key skips over deleted entries.
    if (this.size > this.#max) {
      const keep = Math.ceil(this.#max * 0.9);
      for (const oldest of this.keys()) {
        if (this.size <= keep) break;
        this.delete(oldest);
      }
    }
    return this;
  }
}
