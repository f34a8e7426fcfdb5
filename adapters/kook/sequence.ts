import type { Fields } from "../../src/adapter/index.js";

/**
 * A sequence number this far behind is not a duplicate. It means that KOOK has restarted its
 * counter.
 */
const RESTART = 30_000;

/** Orders and deduplicates the events of one session by their sequence number, `sn`. */
export class Sequence {
  /** Every event up to this number has been dispatched. */
  last = 0;
  /**
   * The events that arrived after a gap. For one that is already dispatched, only the number is
   * kept.
   */
  readonly #ahead = new Map<number, Fields | undefined>();
  /** Whether new events are dispatched at once, although a gap is still open. */
  #passing = false;

  /** How many events have come after one that is missing. */
  get ahead(): number {
    return this.#ahead.size;
  }

  /** Adds an event, and returns the events that can be dispatched now. A duplicate is dropped. */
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

  /**
   * Returns the buffered events, and stops buffering until the gaps close. A missing event is still
   * accepted if it arrives later.
   */
  release(): Fields[] {
    const held = [...this.#ahead].sort(([a], [b]) => a - b);
    for (const [sn] of held) this.#ahead.set(sn, undefined);
    this.#passing = held.length > 0;
    return held.flatMap(([, frame]) => (frame ? [frame] : []));
  }

  /** Stops waiting for the first gap, and returns the buffered events. */
  skip(): Fields[] {
    const due = this.release();
    if (this.#ahead.size > 0) this.last = Math.min(...this.#ahead.keys()) - 1;
    return [...due, ...this.#advance()];
  }

  /**
   * Marks an event as not received, because its dispatch failed, so that its replay is accepted.
   */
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
