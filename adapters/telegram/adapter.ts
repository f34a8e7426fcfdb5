import { type AdapterFunction, asFields, defineAdapter } from "../../src/adapter/index.js";
import { Backlog } from "./backlog.js";
import { createClient } from "./client.js";
import { codec } from "./codec.js";
import { config, type TelegramConfig } from "./config.js";
import { UPDATE_KINDS } from "./event.js";
import { Inbox } from "./inbox.js";
import { Poller } from "./polling.js";
import { serveWebhook } from "./webhook.js";

/** These repeat what other updates say, in great numbers. */
const NOT_BY_DEFAULT = ["chat_member", "message_reaction_count"];

/**
 * Connects a Telegram bot, by long polling or, with `webhook`, by webhook.
 *
 * @example
 * new App({ adapters: [telegram({ token })] });
 */
export const telegram: AdapterFunction<TelegramConfig> = defineAdapter({
  codec,
  config,
  async start(host) {
    const client = createClient(host);
    const me = await host.retry(() => client("getMe", { json: {}, signal: host.signal }));
    const inbox = new Inbox(asFields(me), host, client);
    const backlog = new Backlog(host, inbox);
    backlog.replay();
    const kinds =
      host.config.allowedUpdates ?? UPDATE_KINDS.filter((kind) => !NOT_BY_DEFAULT.includes(kind));
    if (host.config.webhook) return serveWebhook(host, client, inbox, backlog, kinds);
    const poller = new Poller(host, client, inbox, backlog, kinds);
    host.onStop(() => poller.commit());
    host.poll(() => poller.step());
  },
});
