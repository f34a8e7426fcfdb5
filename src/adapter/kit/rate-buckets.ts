import { RecentMap } from "../../base/recent-map.js";

interface RateBucket {
  readonly limit: number;
  remaining: number;
  resetAt: number;
  /** The longest time to a reset that was seen, in milliseconds. */
  readonly window: number;
}

/**
 * Tracks the rate limits that a platform reports in its responses, each under a key such as a
 * route. For fixed, documented limits, use `BotApi.pacing` instead.
 */
export class RateBuckets {
  readonly #buckets = new RecentMap<string, RateBucket>(20_000);

  /**
   * Reserves one call and returns 0. If none is left, it returns the milliseconds to wait before
   * asking again.
   *
   * @example
   * const buckets = new RateBuckets();
   * for (let wait = buckets.take("send"); wait > 0; wait = buckets.take("send")) await sleep(wait);
   */
  take(key: string): number {
    const bucket = this.#buckets.get(key);
    if (!bucket) return 0;
    const now = Date.now();
    if (now >= bucket.resetAt) {
      bucket.remaining = bucket.limit;
      bucket.resetAt = now + bucket.window;
    }
    if (bucket.remaining < 1) return bucket.resetAt - now;
    bucket.remaining--;
    return 0;
  }

  /**
   * Records what a response reported: `remaining` of `limit` calls are left, and the limit resets
   * in `resetIn` milliseconds.
   *
   * @example
   * const buckets = new RateBuckets();
   * buckets.learn("send", { limit: 5, remaining: 0, resetIn: 2000 });
   * buckets.take("send"); // about 2000
   */
  learn(key: string, told: { limit?: number; remaining: number; resetIn: number }): void {
    const { remaining, resetIn, limit = remaining + 1 } = told;
    const known = this.#buckets.get(key);
    const now = Date.now();
    this.#buckets.set(key, {
      limit: Math.max(1, limit),
      // The response does not count calls that are still in flight.
      remaining: known && now < known.resetAt ? Math.min(known.remaining, remaining) : remaining,
      resetAt: now + resetIn,
      window: Math.max(resetIn, known?.window ?? 0),
    });
  }
}
