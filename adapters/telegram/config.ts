import * as z from "zod/mini";
import {
  adapterConfig,
  configKey,
  type SharedConfig,
  type WebhookConfig,
} from "../../src/adapter/index.js";

/** How to reach Telegram. */
export interface TelegramConfig extends SharedConfig {
  /** The token that BotFather gave you. */
  token: string;
  /** The Bot API server. The default is `https://api.telegram.org`. */
  apiRoot?: string;
  /** Takes updates by webhook. Without it, the adapter polls. */
  webhook?: WebhookConfig & {
    /**
     * The public address, to be registered with `setWebhook` at start. With it, `path` defaults to
     * this address's path, and `secret` to one derived from the token.
     */
    url?: string;
  };
  /** The kinds of update to ask for. The default is all but `chat_member` and `message_reaction_count`. */
  allowedUpdates?: readonly string[];
}

/** A config that has been checked. */
export type Config = TelegramConfig & { apiRoot: string };

const TOKEN_HINT = "Use the token that BotFather gave you, such as 123456:ABC-DEF.";

export const config: z.ZodMiniType<Config, TelegramConfig> = adapterConfig({
  token: configKey
    .text(TOKEN_HINT)
    .check(z.regex(/^[^\s?#]*$/, { error: `must not hold spaces, "?" or "#". ${TOKEN_HINT}` })),
  apiRoot: z._default(configKey.httpUrl(), "https://api.telegram.org"),
  webhook: z.optional(
    configKey.webhook({ url: z.optional(configKey.httpUrl()) }).check(
      z.refine(({ secret }) => secret === undefined || /^[\w-]{1,256}$/.test(secret), {
        path: ["secret"],
        error: 'must be 1 to 256 letters, digits, "_" or "-"',
      }),
    ),
  ),
  allowedUpdates: z.optional(
    z.readonly(z.array(configKey.text('Use a kind of update, such as "message".'))),
  ),
});
