import * as z from "zod/mini";
import {
  adapterConfig,
  configKey,
  type SharedConfig,
  type WebhookConfig,
} from "../../src/adapter/index.js";

/** The settings for connecting to KOOK. */
export interface KookConfig extends SharedConfig {
  /** The bot's token, from its page in KOOK's developer centre. */
  token: string;
  /** The default is `https://www.kookapp.cn/api/v3`. */
  apiRoot?: string;
  /** `false` asks the gateway for frames that are not compressed. */
  compress?: boolean;
  /** Receives events by webhook. The bot must be set to webhook mode in KOOK's developer centre. */
  webhook?: WebhookConfig & {
    /** The bot's Verify Token. */
    secret: string;
    /** The bot's Encrypt Key, if it has one. If it is set, only encrypted requests are accepted. */
    encryptKey?: string;
  };
}

const fits = z.refine<string>((key) => Buffer.byteLength(key) <= 32, {
  error: "must be at most 32 bytes long",
});

export const config: z.ZodMiniType<KookConfig, KookConfig> = adapterConfig({
  token: configKey.text("Copy it from the bot's page in KOOK's developer centre."),
  apiRoot: z.optional(configKey.httpUrl()),
  compress: z.optional(z.boolean()),
  webhook: z.optional(
    configKey.webhook({
      secret: configKey.text("Use the bot's Verify Token."),
      encryptKey: z.optional(configKey.text("Use the bot's Encrypt Key.").check(fits)),
    }),
  ),
});
