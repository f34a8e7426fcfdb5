import { isFields, safeEqual, tryParseJson } from "../../src/adapter/index.js";
import type { Backlog } from "./backlog.js";
import type { Client, Host } from "./client.js";
import { albumOf } from "./event.js";
import type { Inbox } from "./inbox.js";

// How Telegram delivers: https://github.com/tdlib/telegram-bot-api/blob/master/telegram-bot-api/WebhookActor.cpp

/** Telegram gives up on an answer after a minute, and delivers again. In milliseconds. */
const ANSWER_WITHIN = 50_000;
/** Each chat whose handler is running takes one connection. The default is 40, and this the most. */
const MAX_CONNECTIONS = 100;

/** The same in every process of one bot, and no way back to its token. */
function secretFrom(token: string): string {
  const { createHmac } = process.getBuiltinModule("node:crypto");
  return createHmac("sha256", token).update("unimessage webhook").digest("hex");
}

/** Serves the webhook, and registers it if its public address is known. */
export async function serveWebhook(
  host: Host,
  client: Client,
  inbox: Inbox,
  backlog: Backlog,
  kinds: readonly string[],
): Promise<void> {
  const { url, ...webhook } = host.config.webhook ?? {};
  const secret = webhook.secret ?? (url && secretFrom(host.config.token));
  if (secret) host.hide(secret);
  if (url) webhook.path ??= new URL(url).pathname;
  host.onStop(() => backlog.close());
  await host.listen(webhook, {
    authenticated: Boolean(secret),
    async request(request) {
      if (request.method !== "POST") return { status: 405, headers: { allow: "POST" } };
      const given = request.headers["x-telegram-bot-api-secret-token"] ?? "";
      if (secret && !safeEqual(given, secret)) return { status: 401 };
      const update = tryParseJson(request.text);
      if (!isFields(update)) return { status: 400, body: "The body is not an update." };
      const handled = inbox.receive(update, ANSWER_WITHIN);
      // Telegram holds back a chat's next update until this one is answered, so waiting for an
      // album's handler here would keep the rest of the album away.
      if (albumOf(update) === undefined) await handled;
      else backlog.keep([{ update, handled }]);
      return {};
    },
  });
  if (!url) return;
  const json = {
    url,
    secret_token: secret,
    allowed_updates: kinds,
    max_connections: MAX_CONNECTIONS,
  };
  await host.retry(() => client("setWebhook", { json }));
}
