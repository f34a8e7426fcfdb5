import type { Fields } from "../../src/adapter/index.js";

/** No repeat is this far behind, so such a number means that KOOK has begun to count anew. */
const RESTART = 30_000;

/** Puts the events of one session in the order of their `sn`. */
export class Sequence {
  /** The number up to which every event was handed on. */
  last = 0;
  /** The events behind a gap. One that was handed on keeps only its number here. */
  readonly #ahead = new Map<number, Fields | undefined>();
  /** Whether events pass the gaps that are open. */
  #passing = false;

  /** How many events have come after one that is missing. */
  get ahead(): number {
    return this.#ahead.size;
  }

  /** Takes an event, and gives those that are due now. One that was seen is dropped. */
  add(sn: number, frame: Fields): Fields[] {
    const anew = this.last - sn > RESTART;
    const due = anew ? this.release() : [];
    if (anew) {
      this.#ahead.clear();
      this.#passing = false;
      this.last = sn - 1;
    }
    if (sn <= this.last || this.#ahead.has(sn)) return due;
    if (this.#passing) due.push(frame);
    this.#ahead.set(sn, this.#passing ? undefined : frame);
    return [...due, ...this.#advance()];
  }

  /** Gives the events that wait, and holds no more until the gaps close. A missing one is still taken. */
  release(): Fields[] {
    const held = [...this.#ahead].sort(([a], [b]) => a - b);
    for (const [sn] of held) this.#ahead.set(sn, undefined);
    this.#passing = held.length > 0;
    return held.flatMap(([, frame]) => (frame ? [frame] : []));
  }

  /** Gives up on the first gap, and gives the events that waited. */
  skip(): Fields[] {
    const due = this.release();
    if (this.#ahead.size > 0) this.last = Math.min(...this.#ahead.keys()) - 1;
    return [...due, ...this.#advance()];
  }

  /** Takes an event again that was handed on in vain. */
  rewind(sn: number): void {
    this.last = Math.min(this.last, sn - 1);
    this.#ahead.delete(sn);
  }

  #advance(): Fields[] {
    const due: Fields[] = [];
    while (this.#ahead.has(this.last + 1)) {
      const frame = this.#ahead.get(++this.last);
      this.#ahead.delete(this.last);
      if (frame) due.push(frame);
    }
    if (this.#ahead.size === 0) this.#passing = false;
    return due;
  }
}
