import {
  type AdapterHost,
  asFields,
  asNumber,
  asString,
  isFields,
  type SocketLink,
  statusError,
} from "../../src/adapter/index.js";
import { type ErrorCode, PlatformError } from "../../src/message/core.js";
import type { OneBot12Config } from "./config.js";
import type { OneBot12Self } from "./native.js";

/** One action request. */
export interface ActionRequest {
  readonly action: string;
  readonly params: unknown;
  readonly self?: OneBot12Self;
}

/**
 * Sends a request over some transport, and returns the whole response. The timeout is in
 * milliseconds.
 */
export type Channel = (request: ActionRequest, timeout?: number) => Promise<unknown>;

/** Makes one call, and returns its `data`. */
export type Call = (action: string, params: unknown, timeout?: number) => Promise<unknown>;

/** What a `retcode` means, and what to do about it. */
export type Verdict = readonly [code: ErrorCode, hint: string];

/** Describes how to interpret one implementation's responses. */
export interface AnswerDialect {
  readonly platform: string;
  /** Interprets the codes that it uses in a non-standard way. Returns `undefined` for the rest. */
  verdict?(retcode: number, reason: string): Verdict | undefined;
}

/**
 * Interprets the standard's return codes:
 * https://github.com/botuniverse/onebot/blob/d533f0f/specs/connect/data-protocol/action-response.md
 */
function standardVerdict(retcode: number, reason: string): Verdict {
  if ([10002, 10004, 10005, 10007].includes(retcode)) {
    return ["unsupported", "This implementation does not have that."];
  }
  if (retcode === 10101 || retcode === 10102) {
    return ["refused", "The implementation does not know this account. Is it logged in?"];
  }
  // Handler (20), database (31) and network (33) errors can occur after the platform has acted.
  const family = Math.floor(retcode / 1000);
  return [20, 31, 33].includes(family) || /time ?out|timed out|超时/i.test(reason)
    ? ["outcome_unknown", "The platform may have carried it out."]
    : ["refused", "The implementation's own log has more."];
}

/**
 * Tells whether the error came from the implementation and not from the transport, so that a
 * different action may still work.
 */
export function isDeclined(error: unknown): error is PlatformError {
  return error instanceof PlatformError && (error.status ?? 0) >= 10_000;
}

/** Calls over a channel, as the account `self` if one is given. */
export function caller(dialect: AnswerDialect, channel: Channel, self?: OneBot12Self): Call {
  return async (action, params = {}, timeout) => {
    const answer = await channel({ action, params, self }, timeout);
    const { status, retcode, data, message } = asFields(answer);
    const number = asNumber(retcode) ?? 0;
    if (status !== "failed" && number === 0) return data;
    const reason = (asString(message) ?? "").slice(0, 300);
    const [code, hint] = dialect.verdict?.(number, reason) ?? standardVerdict(number, reason);
    const text = `${dialect.platform}: ${action} failed (${number}${reason && `: ${reason}`}).`;
    throw new PlatformError(code, text, { status: number, answer, hint });
  };
}

/** The header that carries the access token, if there is one. */
export function authorization({ token }: OneBot12Config): Record<string, string> {
  return token ? { authorization: `Bearer ${token}` } : {};
}

/** A channel over the socket that `link` returns for each call. */
export function overSocket(link: () => SocketLink): Channel {
  return (request, timeout) => link().call((echo) => ({ ...request, echo }), timeout);
}

/** A channel to the HTTP server. */
export function overHttp(
  host: Pick<AdapterHost<OneBot12Config>, "request" | "config">,
  platform: string,
  url: string,
  signal?: AbortSignal,
): Channel {
  const headers = authorization(host.config);
  return async (json, timeout) => {
    const response = await host.request({ url, headers, json, timeout, signal });
    const { status } = response;
    const answer = response.json();
    if (status === 200 && isFields(answer)) return answer;
    const text = `${platform}: ${json.action} failed (HTTP ${status}).`;
    const hint =
      status === 401
        ? 'Set "token" to the access token in the implementation\'s settings.'
        : 'Check that "apiRoot" is the implementation\'s HTTP server.';
    throw status < 300
      ? new PlatformError("outcome_unknown", text, { status, hint })
      : statusError(response, text, status === 429 ? {} : { hint });
  };
}
