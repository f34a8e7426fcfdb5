/** A map that forgets its oldest entries past a size, for what an adapter must remember of events. */
export class RecentMap<Key, Value> extends Map<Key, Value> {
  readonly #max: number;

  constructor(max: number) {
    super();
    this.#max = max;
  }

  /** Sets an entry and makes it the newest. */
  override set(key: Key, value: Value): this {
    super.delete(key);
    super.set(key, value);
    // Dropping a batch at once keeps this cheap: finding the oldest key walks over deleted ones.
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
