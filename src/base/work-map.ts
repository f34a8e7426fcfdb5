const RENEW_AFTER = 64;

/**
 * A map of work under way, which is empty again a moment after each entry comes. A `Map` builds a
 * new table every time that it empties, so the newest entry is held beside one.
 */
export class WorkMap<Key extends string | object, Value extends number | object> {
  #key: Key | undefined;
  #value: Value | undefined;
  #others = new Map<Key, Value>();
  #deleted = 0;

  get size(): number {
    return this.#others.size + (this.#key === undefined ? 0 : 1);
  }

  get(key: Key): Value | undefined {
    if (key === this.#key) return this.#value;
    return this.#others.size > 0 ? this.#others.get(key) : undefined;
  }

  set(key: Key, value: Value): void {
    if (key !== this.#key) {
      if (this.#key !== undefined && this.#value !== undefined) {
        this.#others.set(this.#key, this.#value);
      }
      if (this.#others.size > 0) this.#others.delete(key);
    }
    this.#key = key;
    this.#value = value;
  }

  delete(key: Key): boolean {
    if (key !== this.#key) {
      // A Map's outgrown tables each point to the next, and keep their entries. Once one is old, the
      // collector would move all later work to the old heap. A copy has no such past.
      if (++this.#deleted > this.#others.size + RENEW_AFTER) {
        this.#others = new Map(this.#others);
        this.#deleted = 0;
      }
      return this.#others.delete(key);
    }
    this.#key = undefined;
    this.#value = undefined;
    return true;
  }

  keys(): Key[] {
    return [...(this.#key === undefined ? [] : [this.#key]), ...this.#others.keys()];
  }
}
