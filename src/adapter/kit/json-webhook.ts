import { type Fields, isFields } from "../../codec/fields.js";
import { tryParseJson } from "../../codec/json.js";
import type {
  WebhookHandler,
  WebhookRequest,
  WebhookResponse,
} from "../../driver/server/webhook.js";

/**
 * A webhook that takes POSTs of one JSON object. `authorize` refuses a request with an HTTP status,
 * as for a reverse WebSocket, before its body is parsed. The answer is 204 unless `take` gives one.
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
