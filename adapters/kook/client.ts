import {
  type AdapterHost,
  asFields,
  asNumber,
  asString,
  type HttpRequest,
  type HttpResponse,
  RateBuckets,
  RecentMap,
  sleep,
  statusError,
} from "../../src/adapter/index.js";
import { PlatformError } from "../../src/message/core.js";
import type { KookConfig } from "./config.js";
import type { KookPart } from "./native.js";

export type KookHost = AdapterHost<KookConfig, KookPart>;
type Body = Pick<HttpRequest, "json" | "multipart" | "query">;

const API_ROOT = "https://www.kookapp.cn/api/v3";
export const TOKEN_HINT = "Check the token on the bot's page in KOOK's developer centre.";
const UNAUTHORIZED = [401, 40100, 40101, 40102, 40103];

function resetIn({ headers }: HttpResponse): number | undefined {
  const seconds = asNumber(headers["x-rate-limit-reset"]);
  return seconds === undefined ? undefined : Math.ceil(seconds * 1000);
}

function failure(route: string, response: HttpResponse): PlatformError {
  const { status, headers } = response;
  const answer = response.json();
  const { code, message, data } = asFields(answer);
  const number = asNumber(code);
  // The faults of a card are listed in `data`.
  const details = Array.isArray(data) && data.length > 0 ? ` ${JSON.stringify(data)}` : "";
  const said = (asString(message) ?? "no reason was given") + details.slice(0, 300);
  const text = `kook: ${route} failed (${number ?? status}): ${said}.`;
  if (status === 401 || UNAUTHORIZED.includes(number ?? 0)) {
    return new PlatformError("unauthorized", text, { status, answer, hint: TOKEN_HINT });
  }
  if (status === 429 || number === 429) {
    const global = headers["x-rate-limit-global"] !== undefined;
    const retryAfter = resetIn(response) || undefined;
    return new PlatformError("rate_limited", text, { status, answer, retryAfter, global });
  }
  if (status < 300 && number === undefined) {
    return new PlatformError("outcome_unknown", text, { status, answer });
  }
  return statusError(response, text);
}

/**
 * A client for KOOK's HTTP API. It does not retry, and it waits as the rate limit headers require.
 * KOOK bans bots that exceed the limits: https://developer.kookapp.cn/doc/rate-limit
 */
export class Client {
  readonly #host: KookHost;
  readonly #buckets = new RateBuckets();
  /** The rate limit bucket of each route, from KOOK's headers. Several routes can share one. */
  readonly #bucketOf = new RecentMap<string, string>(1000);
  readonly #stop = new AbortController();

  constructor(host: KookHost) {
    this.#host = host;
    host.onStop(() => this.#stop.abort());
  }

  /** Makes a call, and returns its `data`. */
  async call(method: string, route: string, body?: Body): Promise<unknown> {
    const { apiRoot = API_ROOT, token, rateLimit } = this.#host.config;
    const bucket = this.#bucketOf.get(route) ?? route;
    for (let wait = this.#buckets.take(bucket); wait > 0; wait = this.#buckets.take(bucket)) {
      await sleep(wait, this.#stop.signal);
      if (this.#stop.signal.aborted) {
        throw new PlatformError("stopped", "kook: the bot stopped before the call.");
      }
    }
    const headers = { authorization: `Bot ${token.replace(/^Bot +/, "")}` };
    const url = `${apiRoot}/${route}`;
    const response = await this.#host.request({ method, url, headers, ...body });
    if (rateLimit !== false) this.#learn(route, response);
    const { code, data } = asFields(response.json());
    if (response.status >= 300 || code !== 0) throw failure(route, response);
    return data;
  }

  #learn(route: string, response: HttpResponse): void {
    const remaining = asNumber(response.headers["x-rate-limit-remaining"]);
    const wait = resetIn(response);
    if (remaining === undefined || wait === undefined) return;
    const limit = asNumber(response.headers["x-rate-limit-limit"]);
    const bucket = response.headers["x-rate-limit-bucket"] || route;
    this.#bucketOf.set(route, bucket);
    this.#buckets.learn(bucket, { limit, remaining, resetIn: wait });
  }
}
