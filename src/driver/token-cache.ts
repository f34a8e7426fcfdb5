import { messageOf, PlatformError, UniMessageError } from "../error.js";

/** An access token as a platform issues it. */
export interface IssuedToken {
  /** The token itself. */
  token: string;
  /** How long it lasts, in milliseconds. */
  expiresIn: number;
}

/** How a {@link TokenCache} renews. */
export interface TokenCacheOptions {
  /**
   * How long before expiry to renew, in milliseconds. The default is a minute. At most half of the
   * token's lifetime is used.
   */
  margin?: number;
  /**
   * Called with each new token before it is used. Pass the token to `host.hide` to mask it in logs.
   */
  onToken?(token: string): void;
}

/** The pause between failed renewals while the old token lasts, in milliseconds. */
const RENEWAL_PAUSE = 5000;

/**
 * Caches a short-lived access token, and renews it when it is needed. Concurrent callers share one
 * renewal request.
 */
export class TokenCache {
  readonly #fetchToken: () => Promise<IssuedToken>;
  readonly #options: TokenCacheOptions;
  #held: { token: string; renewAt: number; expiresAt: number } | undefined;
  #renewal: Promise<string> | undefined;

  constructor(fetchToken: () => Promise<IssuedToken>, options: TokenCacheOptions = {}) {
    this.#fetchToken = fetchToken;
    this.#options = options;
  }

  /**
   * Returns a valid token. If a renewal fails, the old token is returned until it expires.
   *
   * @example
   * declare function login(): Promise<IssuedToken>;
   * const tokens = new TokenCache(login, { onToken: (issued) => host.hide(issued) });
   * const authorization = `Bearer ${await tokens.get()}`;
   */
  get(): Promise<string> {
    if (this.#held && Date.now() < this.#held.renewAt) return Promise.resolve(this.#held.token);
    this.#renewal ??= this.#renew().finally(() => {
      this.#renewal = undefined;
    });
    return this.#renewal;
  }

  /**
   * Runs `call` with a token. If it fails as `"unauthorized"`, it runs once more with a new token.
   *
   * @example
   * declare const tokens: TokenCache;
   * const me = await tokens.use(async (authorization) => {
   *   const response = await host.request({ url: `${apiRoot}/me`, headers: { authorization } });
   *   if (response.status !== 200) throw statusError(response, "pigeon: the call failed.");
   *   return response.json();
   * });
   */
  async use<T>(call: (token: string) => Promise<T>): Promise<T> {
    const token = await this.get();
    const held = this.#held;
    try {
      return await call(token);
    } catch (error) {
      if (!(error instanceof UniMessageError) || error.code !== "unauthorized") throw error;
      // Another refused call may have renewed it already.
      if (this.#held === held) this.#held = undefined;
      return call(await this.get());
    }
  }

  async #renew(): Promise<string> {
    const askedAt = Date.now();
    try {
      const { token, expiresIn } = await this.#fetchToken();
      const { margin = 60_000, onToken } = this.#options;
      onToken?.(token);
      const expiresAt = askedAt + expiresIn;
      this.#held = { token, expiresAt, renewAt: expiresAt - Math.min(margin, expiresIn / 2) };
      return token;
    } catch (error) {
      const held = this.#held;
      if (held && Date.now() < held.expiresAt) {
        held.renewAt = Math.min(held.expiresAt, Date.now() + RENEWAL_PAUSE);
        return held.token;
      }
      if (error instanceof UniMessageError && error.code !== "outcome_unknown") throw error;
      // The call that needed the token was never sent, whatever happened to the token request.
      const hint = error instanceof UniMessageError ? error.hint : undefined;
      const reason = messageOf(error)
        .replace(hint ?? "", "")
        .trim();
      throw new PlatformError("not_sent", `Could not get an access token. ${reason}`, {
        cause: error,
        retryAfter: error instanceof PlatformError ? error.retryAfter : undefined,
      });
    }
  }
}
