import {
  type AdapterHost,
  asFields,
  asNumber,
  asString,
  type Fields,
  type SocketLink,
  statusError,
} from "../../src/adapter/index.js";
import { type ErrorCode, PlatformError } from "../../src/message/core.js";
import type { NtchatConfig } from "./config.js";
import { PLATFORM } from "./native.js";

/** Makes one call, and returns its `data`. */
export type Call = (action: string, params: Fields) => Promise<unknown>;

/**
 * The client's status codes:
 * https://github.com/JustUndertaker/ntchat-client/blob/2ea8cd2/ntchat_client/wechat/wechat.py
 */
const FAULTS = new Map<unknown, readonly [ErrorCode, string]>([
  [404, ["unsupported", "ntchat has no method of that name."]],
  [405, ["refused", "Check the parameters, and that WeChat is logged in."]],
  [500, ["refused", "The client could not store the file."]],
  [undefined, ["outcome_unknown", 'The answer is not ntchat-client\'s. Check "apiRoot".']],
]);

function dataOf(action: string, answer: unknown): unknown {
  const { status, msg, data } = asFields(answer);
  if (status === 200 || status === 204) return data;
  const [code, hint] = FAULTS.get(status) ?? ["refused"];
  const reason = asString(msg)?.slice(0, 300);
  const text = `${PLATFORM}: ${action} failed (${status ?? "no status"}${reason ? `: ${reason}` : ""}).`;
  throw new PlatformError(code, text, { status: asNumber(status), answer, hint });
}

/**
 * Makes calls over the current socket. `link` is asked on each call, so reconnects are followed.
 */
export function overSocket(link: () => SocketLink): Call {
  return async (action, params) =>
    dataOf(action, await link().call((echo) => ({ action, params, echo })));
}

/** Calls the client's HTTP API. It checks no token, so none is sent. */
export function overHttp(host: Pick<AdapterHost<NtchatConfig>, "request">, apiRoot: string): Call {
  return async (action, json) => {
    const response = await host.request({ url: `${apiRoot}/${encodeURIComponent(action)}`, json });
    if (response.status === 200) return dataOf(action, response.json());
    throw statusError(response, `${PLATFORM}: ${action} failed (HTTP ${response.status}).`);
  };
}
