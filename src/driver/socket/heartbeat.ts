import { timerDelay } from "../../base/backoff.js";

/** A platform's own heartbeat. Times are in milliseconds. */
export interface HeartbeatOptions {
  /** The time between beats. */
  interval: number;
  /** The time before the first beat. The default is `interval`. */
  first?: number;
  /** How long an acknowledgement may take. The default is `interval`. */
  timeout?: number;
  /**
   * Sends one heartbeat. Omit it if the peer sends them: `ack` must then be called every
   * `interval + timeout`.
   */
  beat?: () => void;
}

/** A running heartbeat. */
export interface Heartbeat {
  /** Records that the peer is alive. */
  ack(): void;
}

/** Sends heartbeats on a timer, and calls `expired` when an acknowledgement is overdue. */
export class HeartbeatTimer {
  readonly #allowance: number;
  readonly #passive: boolean;
  #next: NodeJS.Timeout | undefined;
  #deadline: NodeJS.Timeout | undefined;
  #expiryCheck: NodeJS.Immediate | undefined;
  #stopped = false;

  constructor(
    { interval, first = interval, timeout = interval, beat }: HeartbeatOptions,
    private readonly paused: () => boolean,
    private readonly expired: () => void,
  ) {
    this.#passive = !beat;
    this.#allowance = beat ? timeout : interval + timeout;
    if (!beat) {
      this.#arm(first + timeout);
      return;
    }
    const tick = (): void => {
      if (!this.#deadline) this.#arm(timeout);
      this.#next = setTimeout(tick, timerDelay(interval));
      beat();
    };
    this.#next = setTimeout(tick, timerDelay(first));
  }

  ack(): void {
    if (this.#passive) this.#arm(this.#allowance);
    else if (this.#deadline) this.#disarm();
  }

  /**
   * Restarts the timeout after a pause, because the acknowledgement may be among the unread frames.
   */
  resumed(): void {
    if (this.#deadline) this.#arm(this.#allowance);
  }

  stop(): void {
    this.#stopped = true;
    clearTimeout(this.#next);
    this.#disarm();
  }

  #disarm(): void {
    clearTimeout(this.#deadline);
    clearImmediate(this.#expiryCheck);
    this.#deadline = this.#expiryCheck = undefined;
  }

  #arm(ms: number): void {
    this.#disarm();
    if (this.#stopped) return;
    this.#deadline = setTimeout(() => {
      // After the event loop was blocked, timers run before pending input. Read that input first.
      this.#expiryCheck = setImmediate(() => {
        if (!this.paused()) this.expired();
      });
    }, timerDelay(ms));
  }
}
