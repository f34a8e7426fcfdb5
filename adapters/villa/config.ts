import * as z from "zod/mini";
import {
  adapterConfig,
  configKey,
  type SharedConfig,
  type WebhookConfig,
} from "../../src/adapter/index.js";

/** The settings for connecting to Villa. Without `webhook`, the bot opens a WebSocket. */
export interface VillaConfig extends SharedConfig {
  /** The bot's id, which starts with `bot_`. */
  appId: string;
  /** The bot's secret. */
  appSecret: string;
  /** The bot's `pub_key`, as PEM text. */
  publicKey: string;
  /** The villa in which a bot that is not yet public is tested. A target without `guild` goes there. */
  villaId?: string | number;
  /** The default is `https://bbs-api.miyoushe.com/vila/api/bot/platform`. */
  apiRoot?: string;
  /** A WebSocket address to use instead of the one that Villa returns. */
  url?: string;
  /** Where Villa posts events. */
  webhook?: Omit<WebhookConfig, "secret"> & {
    /**
     * Refuses events that were sent more than this many milliseconds before or after the current
     * time. It is off by default.
     */
    maxAge?: number;
  };
}

const issued = configKey.text("Copy it from the bot's page on the open platform.");
const digits = { error: "must be a number, or its digits" };

export const config: z.ZodMiniType<VillaConfig, VillaConfig> = adapterConfig({
  appId: issued,
  appSecret: issued,
  publicKey: issued,
  villaId: z.optional(
    z.union([z.int().check(z.gte(0)), z.string().check(z.regex(/^\d+$/, digits))], digits),
  ),
  apiRoot: z.optional(configKey.httpUrl()),
  url: z.optional(configKey.socketUrl()),
  webhook: z.optional(configKey.webhook({ maxAge: z.optional(z.int().check(z.gte(1))) })),
});
