/** How much work may be open. */
export interface PendingLimits {
  /** How many events may await their handlers before backpressure begins. The default is 10,000. */
  readonly maxPending?: number;
  /**
   * How many events may wait in one chat before its further ones are dropped. The default is ten
   * times `maxPending` up to 10,000, and never less than `maxPending`.
   */
  readonly maxPendingPerChat?: number;
}

const DEFAULT_LIMIT = 10_000;
/** So many chats must be behind at once before the others are slowed. */
const CHATS_TO_CONGEST = 10;

/** Counts the work of one run of an app, so that sources can be slowed and a stop can drain. */
export class PendingWork {
  readonly limit: number;
  readonly chatLimit: number;
  /** How much of one chat's work counts towards `limit`. The rest is its surplus. */
  readonly share: number;
  readonly #onCongested: () => void;
  #events = 0;
  #calls = 0;
  #surplusEvents = 0;
  #surplusCalls = 0;
  #tasks = 0;
  #reported = false;
  #waiting: { done: () => boolean; wake: () => void }[] = [];

  /** `onCongested` hears of backpressure once, and again only after half of the work has ended. */
  constructor(limits: PendingLimits, onCongested: () => void) {
    const { maxPending: limit = DEFAULT_LIMIT, maxPendingPerChat } = limits;
    this.limit = limit;
    this.chatLimit = maxPendingPerChat ?? Math.max(limit, Math.min(limit * 10, DEFAULT_LIMIT));
    this.share = Math.ceil(limit / CHATS_TO_CONGEST);
    this.#onCongested = onCongested;
  }

  /** No more events should be taken for now. */
  get congested(): boolean {
    return this.#counted >= this.limit;
  }

  /** A source that cannot be slowed has run so far ahead that memory is at risk. */
  get overrun(): boolean {
    const surplus = this.#surplusEvents;
    return (
      this.#events - surplus >= this.limit * 10 || surplus >= this.chatLimit * CHATS_TO_CONGEST
    );
  }

  /** Some call to a platform is queued or under way. */
  get calling(): boolean {
    return this.#calls > 0;
  }

  get #counted(): number {
    return Math.max(this.#events - this.#surplusEvents, this.#calls - this.#surplusCalls);
  }

  events(change: 1 | -1): void {
    this.#events += change;
    this.#changed(change);
  }

  readonly eventEnded = (): void => this.events(-1);

  /** Marks one of the open events as beyond its chat's share, or takes the mark back. */
  surplusEvents(change: 1 | -1): void {
    this.#surplusEvents += change;
  }

  calls(change: 1 | -1, isSurplus = false): void {
    this.#calls += change;
    if (isSurplus) this.#surplusCalls += change;
    this.#changed(change);
  }

  /** Work that a stop waits for, and that slows no source. */
  tasks(change: 1 | -1): void {
    this.#tasks += change;
    this.#changed(change);
  }

  /** Resolves when there is room for more events. */
  room(signal: AbortSignal): Promise<void> {
    return this.#until(() => !this.congested, signal);
  }

  /** Resolves when no work is open. */
  idle(signal: AbortSignal): Promise<void> {
    return this.#until(() => this.#events + this.#calls + this.#tasks === 0, signal);
  }

  #changed(change: 1 | -1): void {
    if (change < 0) {
      this.#reported &&= this.#counted > this.limit / 2;
      if (this.#waiting.length > 0) this.#wake();
    } else if (!this.#reported && this.congested) {
      this.#reported = true;
      this.#onCongested();
    }
  }

  #until(met: () => boolean, signal: AbortSignal): Promise<void> {
    const done = (): boolean => signal.aborted || met();
    if (done()) return Promise.resolve();
    return new Promise((resolve) => {
      const check = (): void => this.#wake();
      signal.addEventListener("abort", check);
      const wake = (): void => {
        signal.removeEventListener("abort", check);
        resolve();
      };
      this.#waiting.push({ done, wake });
    });
  }

  #wake(): void {
    this.#waiting = this.#waiting.filter(({ done, wake }) => {
      if (!done()) return true;
      wake();
      return false;
    });
  }
}
