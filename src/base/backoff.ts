import { unwatchAbort, watchAbort } from "./abort.js";

/** The bounds of the wait between attempts, in milliseconds. */
export interface Backoff {
  /** The longest wait after the first failure. */
  readonly min: number;
  /** The longest wait after any failure. */
  readonly max: number;
}

/** Half a second, doubling up to half a minute. */
export const DEFAULT_BACKOFF: Backoff = { min: 500, max: 30_000 };

/**
 * Clamps a delay for `setTimeout`. Node fires a timer at once if its delay does not fit in 31 bits.
 */
export function timerDelay(ms: number): number {
  return Math.min(Math.max(ms, 0), 2 ** 31 - 1);
}

/**
 * Returns the delay before retry number `attempt`, counted from 0. This is exponential backoff with
 * jitter, so that clients which failed together do not retry together.
 */
export function backoffDelay(attempt: number, { min, max }: Backoff = DEFAULT_BACKOFF): number {
  const ceiling = Math.min(max, min * 2 ** Math.min(attempt, 31));
  return Math.ceil((ceiling * (1 + Math.random())) / 2);
}

/**
 * Waits `ms` milliseconds. It resolves early, and does not reject, when `signal` aborts.
 *
 * @example
 * await sleep(5000, host.signal);
 * if (!host.signal.aborted) await api.call("ping", {});
 */
export function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  if (signal?.aborted) return Promise.resolve();
  return new Promise((resolve) => {
    const wake = (): void => {
      clearTimeout(timer);
      unwatchAbort(signal, sleeper);
      resolve();
    };
    const timer = setTimeout(wake, timerDelay(ms));
    const sleeper = { abort: wake };
    watchAbort(signal, sleeper);
  });
}
