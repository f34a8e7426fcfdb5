import { asNumber, type HttpResponse, RateBuckets, RecentMap } from "../../src/adapter/index.js";

const MAJOR = /^\/(?:(?:channels|guilds)\/\d+|(?:webhooks|interactions)\/\d+\/[^/]+)/;

/**
 * A call's route, and its major parameter: the channel, guild or webhook that has its own limit.
 */
export interface Route {
  readonly name: string;
  readonly major: string;
}

/** The route of a call. Its name holds no id and no token. */
export function routeOf(method: string, path: string): Route {
  const major = MAJOR.exec(path)?.[0] ?? "";
  const rest = path
    .slice(major.length)
    .replace(/\/reactions\/.*|\?.*/, (end) => (end[0] === "?" ? "" : "/reactions"));
  const root = major && `/${major.split("/")[1]}/:id`;
  return { name: `${method} ${root}${rest.replace(/\/\d+/g, "/:id")}`, major };
}

/**
 * Tracks the rate limits that Discord reports in response headers.
 * https://docs.discord.com/developers/topics/rate-limits#header-format
 */
export class Buckets {
  /** The bucket hash of each route. Routes with the same hash share a rate limit. */
  readonly #hashes = new RecentMap<string, string>(1000);
  readonly #buckets = new RateBuckets();

  /** Reserves one call and returns 0, or returns the milliseconds to wait before trying again. */
  take({ name, major }: Route): number {
    return this.#buckets.take(`${this.#hashes.get(name)}${major}`);
  }

  learn({ name, major }: Route, headers: HttpResponse["headers"]): void {
    const remaining = asNumber(headers["x-ratelimit-remaining"]);
    const seconds = asNumber(headers["x-ratelimit-reset-after"]);
    if (remaining === undefined || seconds === undefined) return;
    const hash = headers["x-ratelimit-bucket"] ?? name;
    if (this.#hashes.get(name) !== hash) this.#hashes.set(name, hash);
    const limit = asNumber(headers["x-ratelimit-limit"]);
    this.#buckets.learn(hash + major, { limit, remaining, resetIn: Math.ceil(seconds * 1000) });
  }
}
