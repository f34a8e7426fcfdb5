/** A small seeded random number generator (a 32-bit xorshift). */
export class Random {
  #state: number;

  constructor(seed: number) {
    // Spreads neighbouring seeds apart, and avoids the zero that xorshift never leaves.
    this.#state = Math.imul(seed ^ 0x5bd1e995, 0x9e3779b1) || 1;
  }

  /** A whole number from 0 up to, but not including, `bound`. */
  below(bound: number): number {
    this.#state ^= this.#state << 13;
    this.#state ^= this.#state >>> 17;
    this.#state ^= this.#state << 5;
    return Math.floor(((this.#state >>> 0) / 2 ** 32) * bound);
  }

  pick<T>(items: readonly T[]): T {
    const item = items[this.below(items.length)];
    if (item === undefined) throw new RangeError("There is nothing to pick from.");
    return item;
  }

  /** From one to `most` values. */
  some<T>(most: number, make: (index: number) => T): T[] {
    return Array.from({ length: 1 + this.below(most) }, (_, index) => make(index));
  }
}
