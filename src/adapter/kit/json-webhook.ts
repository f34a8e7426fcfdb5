import { type Fields, isFields } from "../../codec/fields.js";
import { tryParseJson } from "../../codec/json.js";
import type {
  WebhookHandler,
  WebhookRequest,
  WebhookResponse,
} from "../../driver/server/webhook.js";

/**
 * Creates a webhook handler for POST requests whose body is one JSON object. `authorize` runs
 * before the body is parsed, and returns an HTTP status to refuse the request or `undefined` to
 * accept it. The response is 204 unless `take` returns another.
 *
 * @example
 * const request = jsonWebhook(
 *   ({ headers, body }) =>
 *     safeEqual(headers["x-signature"], hmac("sha256", secret, body)) ? undefined : 401,
 *   (payload) => host.receive(bot, codec.parseEvent(payload)),
 * );
 */
export function jsonWebhook(
  authorize: (request: WebhookRequest) => number | undefined,
  take: (
    payload: Fields,
    request: WebhookRequest,
  ) => Promise<WebhookResponse | undefined> | Promise<void>,
): WebhookHandler {
  return async (request) => {
    if (request.method !== "POST") return { status: 405, headers: { allow: "POST" } };
    const status = authorize(request);
    if (status) return { status };
    const payload = tryParseJson(request.text);
    if (!isFields(payload)) return { status: 400, body: "The body must be a JSON object." };
    return (await take(payload, request)) ?? { status: 204 };
  };
}
