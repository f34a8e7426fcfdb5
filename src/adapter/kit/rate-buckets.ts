import { RecentMap } from "../../base/recent-map.js";

interface RateBucket {
  readonly limit: number;
  remaining: number;
  resetAt: number;
  /** The longest time to a reset that was seen, in milliseconds. */
  readonly window: number;
}

/** Rate limits that a platform states in its answers, each under a key such as a route. */
export class RateBuckets {
  readonly #buckets = new RecentMap<string, RateBucket>(20_000);

  /** Takes a place for one call and gives 0, or gives the milliseconds until there may be one. */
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

  /** Notes what an answer said: `remaining` of `limit` calls are left for `resetIn` milliseconds. */
  learn(key: string, told: { limit?: number; remaining: number; resetIn: number }): void {
    const { remaining, resetIn, limit = remaining + 1 } = told;
    const known = this.#buckets.get(key);
    const now = Date.now();
    this.#buckets.set(key, {
      limit: Math.max(1, limit),
      // The answer does not count calls that are still under way.
      remaining: known && now < known.resetAt ? Math.min(known.remaining, remaining) : remaining,
      resetAt: now + resetIn,
      window: Math.max(resetIn, known?.window ?? 0),
    });
  }
}
