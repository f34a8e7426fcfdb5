import {
  type AdapterHost,
  asFields,
  asNumber,
  asString,
  type HttpRequest,
  type HttpResponse,
  RecentMap,
  statusError,
} from "../../src/adapter/index.js";
import { PlatformError } from "../../src/message/core.js";
import type { Config } from "./config.js";
import type { TelegramPart } from "./native.js";

export type Host = AdapterHost<Config, TelegramPart>;

/**
 * Calls a Bot API method once, without retries, and returns its result. With `wanted: "id"`, the
 * result may contain only the `message_id`.
 */
export type Client = (
  method: string,
  request: Pick<HttpRequest, "json" | "multipart" | "timeout" | "signal">,
  wanted?: "id",
) => Promise<unknown>;

/**
 * Matches the start of the response to a send. The rest repeats the message, and is slow to parse.
 */
const SENT = /^\{"ok":true,"result":\{"message_id":([1-9]\d*),/;

function hintFor(status: number, description: string): string | undefined {
  if (status === 403)
    return "The user has blocked the bot or never started it, or it is not in that chat.";
  if (status === 409) {
    return /webhook/i.test(description)
      ? 'A webhook is set, so polling gets nothing: use the webhook config, or call bot.call("deleteWebhook").'
      : "Another process is polling with this token: stop it, or give each its own bot.";
  }
  if (/chat not found/i.test(description))
    return "Check the target's id, and that the bot is in that chat.";
  if (/file is too big/i.test(description)) return "A bot can download files of up to 20 MB.";
  return /REACTION_INVALID/.test(description)
    ? "Telegram takes only a fixed set of emoji as reactions."
    : undefined;
}

function failure(method: string, response: HttpResponse, answer: unknown): PlatformError {
  const { ok, error_code, description, parameters } = asFields(answer);
  const status = asNumber(error_code) ?? response.status;
  // The server responds with 404 to a malformed token.
  // https://github.com/tdlib/telegram-bot-api/blob/master/telegram-bot-api/HttpConnection.cpp
  if (status === 401 || (status === 404 && method === "getMe")) {
    return new PlatformError("unauthorized", `telegram: the token was refused (${status}).`, {
      status,
      answer,
      hint: "Check the token that BotFather gave you, and apiRoot if you set it.",
    });
  }
  if (status < 300 && ok !== false) {
    const message = `telegram: the answer to ${method} is not one of the Bot API.`;
    return new PlatformError("outcome_unknown", message, {
      status,
      answer,
      hint: "Check apiRoot.",
    });
  }
  const reason = asString(description) ?? "no reason given";
  const seconds = asNumber(asFields(parameters).retry_after);
  const { headers, text, bytes } = response;
  return statusError(
    { status, headers, text, bytes, json: () => answer },
    `telegram: ${method} failed (${status}): ${reason.replace(/\.$/, "")}.`,
    {
      hint: hintFor(status, reason),
      retryAfter: seconds === undefined ? undefined : seconds * 1000,
    },
  );
}

function resultOf(method: string, response: HttpResponse, wanted: "id" | undefined): unknown {
  const id = wanted && SENT.exec(response.text)?.[1];
  if (id) return { message_id: id };
  const answer = response.json();
  const { ok, result } = asFields(answer);
  if (ok === true) return result;
  throw failure(method, response, answer);
}

/** Creates the Bot API client for the configured token. */
export function createClient(host: Host): Client {
  const base = `${host.config.apiRoot}/bot${host.config.token}/`;
  const urls = new RecentMap<string, string>(200);
  return (method, { json, multipart, timeout, signal }, wanted) => {
    let url = urls.get(method);
    if (url === undefined) {
      url = base + method;
      urls.set(method, url);
    }
    return host
      .request({ url, json, multipart, timeout, signal })
      .then((response) => resultOf(method, response, wanted));
  };
}
