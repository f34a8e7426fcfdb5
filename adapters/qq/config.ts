import * as z from "zod/mini";
import {
  adapterConfig,
  configKey,
  type SharedConfig,
  type WebhookConfig,
} from "../../src/adapter/index.js";

/** The settings for connecting to QQ's bot platform. */
export interface QQConfig extends SharedConfig {
  /** The bot's AppID, from its development settings at q.qq.com. */
  appId: string;
  /** The AppSecret from the same page. It also signs the webhook. */
  appSecret: string;
  /** The default is `https://api.bot.qq.com`. The sandbox is `https://sandbox.api.sgroup.qq.com`. */
  apiRoot?: string;
  /**
   * The address that issues access tokens. The default is QQ's own, or `/app/getAppAccessToken`
   * under `apiRoot` if that is not a QQ host.
   */
  tokenUrl?: string;
  /** Receives events by webhook instead of through the gateway. */
  webhook?: Omit<WebhookConfig, "secret"> & {
    /** How far a signature's time may be from now, in milliseconds. The default is five minutes. */
    maxAge?: number;
  };
  /** The gateway intents, as bits. */
  intents?: number;
  /** This connection's gateway shard, and the total number of shards. */
  shard?: [id: number, count: number];
  /**
   * Whether the bot is allowed to send custom Markdown and keyboards. The default is `true` for
   * `qq` and `false` for `qqguild`.
   */
  markdown?: boolean;
  /**
   * QQ allows only a few replies to each event. If this is `true`, further ones are sent as
   * proactive messages. By default, they throw an error.
   */
  proactive?: boolean;
}

const count = z.int().check(z.gte(0));
const shard = { error: "must be [id, count], with the id below the count" };
const noSecret = { error: 'takes no "secret": QQ signs with appSecret' };

export const config: z.ZodMiniType<QQConfig, QQConfig> = adapterConfig({
  appId: configKey.text("Copy the AppID from the bot's development settings at q.qq.com."),
  appSecret: configKey.text("Copy the AppSecret from the bot's development settings at q.qq.com."),
  apiRoot: z.optional(configKey.httpUrl()),
  tokenUrl: z.optional(configKey.httpUrl()),
  webhook: z.optional(
    configKey
      .webhook({ maxAge: z.optional(z.number().check(z.gte(1))) })
      .check(z.refine(({ secret }) => secret === undefined, noSecret)),
  ),
  intents: z.optional(count),
  shard: z.optional(z.tuple([count, count]).check(z.refine(([id, of]) => id < of, shard))),
  markdown: z.optional(z.boolean()),
  proactive: z.optional(z.boolean()),
});
