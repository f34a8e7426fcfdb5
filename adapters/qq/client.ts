import {
  type AdapterHost,
  asFields,
  asNumber,
  asString,
  type HttpRequest,
  type IssuedToken,
  readRawCall,
  TokenCache,
} from "../../src/adapter/index.js";
import { PlatformError, UniMessageError } from "../../src/message/core.js";
import type { QQConfig } from "./config.js";
import { CREDENTIALS_HINT, failureIn } from "./errors.js";

export type QQHost = AdapterHost<QQConfig>;
type Body = Pick<HttpRequest, "json" | "multipart" | "query" | "timeout">;

/** QQ's one host for tokens and calls. https://bot.q.qq.com/wiki/develop/api-v2/changelog.html */
const API_ROOT = "https://api.bot.qq.com";
/** QQ gives the same token again until its last minute. */
const RENEW_BEFORE = 50_000;

async function fetchToken(platform: string, host: QQHost): Promise<IssuedToken> {
  const { appId, appSecret, apiRoot = API_ROOT, tokenUrl } = host.config;
  const root = new URL(apiRoot).hostname.endsWith(".qq.com") ? API_ROOT : apiRoot;
  const url = tokenUrl ?? `${root}/app/getAppAccessToken`;
  const response = await host.request({ url, json: { appId, clientSecret: appSecret } });
  const answer = asFields(response.json());
  const token = asString(answer.access_token);
  if (token) return { token, expiresIn: (asNumber(answer.expires_in) ?? 7200) * 1000 };
  const error = failureIn(`${platform}: the request for a token`, response);
  if (!error) throw new PlatformError("not_sent", `${platform}: the answer holds no token.`);
  if (error.code !== "refused") throw error;
  // Wrong credentials are answered with 200.
  const { status } = response;
  throw new PlatformError("unauthorized", error.message, {
    status,
    answer,
    hint: CREDENTIALS_HINT,
  });
}

/** The access token of one bot. */
export function tokensFor(platform: string, host: QQHost): TokenCache {
  const onToken = (token: string): void => host.hide(token);
  return new TokenCache(() => fetchToken(platform, host), { margin: RENEW_BEFORE, onToken });
}

/** A path with ids in it, none of which can lead to another route. */
export function path(pieces: TemplateStringsArray, ...ids: readonly string[]): string {
  const bad = ids.find((id) => /^\.*$/.test(id));
  if (bad !== undefined) throw new UniMessageError("invalid", `"${bad}" is not an id of QQ's.`);
  return String.raw(pieces, ...ids.map((id) => encodeURIComponent(id.toWellFormed())));
}

/** Single attempts at QQ's API. */
export class Client {
  constructor(
    readonly platform: string,
    readonly host: QQHost,
    readonly tokens: TokenCache,
  ) {}

  /** Makes a call, and gives its JSON. The body must be readable twice, as a stale token is renewed. */
  call(method: string, route: string, body?: Body): Promise<unknown> {
    const { apiRoot = API_ROOT, appId } = this.host.config;
    return this.tokens.use(async (token) => {
      const headers = { authorization: `QQBot ${token}`, "x-union-appid": appId };
      const response = await this.host.request({ method, url: apiRoot + route, headers, ...body });
      const error = failureIn(`${this.platform}: ${method} ${route}`, response);
      if (error) throw error;
      return response.json();
    });
  }

  /** Makes a call that is written as `GET /users/@me`. */
  async raw(action: string, params: unknown): Promise<unknown> {
    const usage = { platform: this.platform, hint: 'Write it as bot.call("GET /users/@me").' };
    const { method, path: route, body } = readRawCall(action, params, usage);
    return this.call(method, route, body);
  }
}
