/** A string's 64-bit hash, as two 32-bit halves. */
export interface Fingerprint {
  readonly low: number;
  /** Always odd, so that it differs from `FREE` and `CLEARED`. */
  readonly high: number;
}

const FREE = 0;
const CLEARED = 2;
/** The seeds are random, so that an attacker cannot compute colliding ids in advance. */
const [SEED_LOW, SEED_HIGH] = [Math.random() * 2 ** 32, Math.random() * 2 ** 32];

export function fingerprint(text: string): Fingerprint {
  let low = SEED_LOW | 0;
  let high = SEED_HIGH | 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    low = Math.imul(low ^ code, 0x9e3779b1);
    low ^= low >>> 15;
    high = Math.imul(high ^ code, 0x85ebca6b);
    high ^= high >>> 13;
  }
  return { low, high: high | 1 };
}

/**
 * A hash set of fingerprints in one typed array. A `Set` of the strings would take several times
 * the memory, and the garbage collector would copy each string twice.
 */
export class Fingerprints {
  /** How many were added, including those deleted since. */
  size = 0;
  /** Pairs of `low` and `high`, in an open-addressing table with linear probing. */
  #slots = new Int32Array(64);

  has(print: Fingerprint): boolean {
    return this.#slots[this.#find(print) + 1] !== FREE;
  }

  /** Adds a fingerprint, and tells whether it was new. */
  add(print: Fingerprint): boolean {
    const at = this.#find(print);
    if (this.#slots[at + 1] !== FREE) return false;
    this.#slots[at] = print.low;
    this.#slots[at + 1] = print.high;
    if (++this.size * 4 > this.#slots.length) this.#grow();
    return true;
  }

  delete(print: Fingerprint): void {
    if (this.has(print)) this.#slots[this.#find(print) + 1] = CLEARED;
  }

  /** Empties the set but keeps its capacity, because it will fill again. */
  clear(): void {
    this.#slots.fill(FREE);
    this.size = 0;
  }

  /** Returns the fingerprint's index, or the index of the free slot where it belongs. */
  #find({ low, high }: Fingerprint): number {
    const slots = this.#slots;
    const mask = slots.length - 1;
    for (let at = (low << 1) & mask; ; at = (at + 2) & mask) {
      const held = slots[at + 1];
      if (held === FREE || (held === high && slots[at] === low)) return at;
    }
  }

  #grow(): void {
    const old = this.#slots;
    this.#slots = new Int32Array(old.length * 2);
    this.size = 0;
    for (let at = 0; at < old.length; at += 2) {
      const high = old[at + 1] ?? FREE;
      if (high !== FREE && high !== CLEARED) this.add({ low: old[at] ?? 0, high });
    }
  }
}
