import { RecentMap } from "../../src/adapter/index.js";
import { PlatformError } from "../../src/message/core.js";

const MAX_PER_HOUR = 500;
const HOUR = 3_600_000;

/**
 * Enforces GitHub's rate limit of 500 new comments an hour. `Pacing` does not fit: it would also
 * count reads and edits, share one limit among an App's installations, and silently block a caller
 * for up to an hour.
 * https://docs.github.com/en/rest/using-the-rest-api/rate-limits-for-the-rest-api#about-secondary-rate-limits
 */
export class Allowance {
  /** The comments of the last hour, by account. */
  readonly #spent = new RecentMap<string, Set<{ at: number }>>(1000);

  /** Runs a call that creates a comment, or throws `rate_limited` with the time to wait. */
  async spend<T>(account: string, create: () => Promise<T>): Promise<T> {
    const now = Date.now();
    const spent = this.#spent.get(account) ?? new Set();
    this.#spent.set(account, spent);
    for (const one of spent) if (one.at + HOUR <= now) spent.delete(one);
    if (spent.size >= MAX_PER_HOUR) {
      const retryAfter = Math.min(...Array.from(spent, ({ at }) => at)) + HOUR - now;
      const message = `github: the bot has made the ${MAX_PER_HOUR} comments that an hour allows.`;
      const hint = 'Send it later, or set "rateLimit" if your server allows more.';
      throw new PlatformError("rate_limited", message, { retryAfter, hint });
    }
    const comment = { at: now };
    spent.add(comment);
    try {
      return await create();
    } catch (error) {
      const doubtful = error instanceof PlatformError && error.code === "outcome_unknown";
      if (!doubtful) spent.delete(comment);
      throw error;
    } finally {
      // GitHub counted the comment at some time before its response, so this time is safe.
      comment.at = Date.now();
    }
  }
}
