import * as z from "zod/mini";
import {
  adapterConfig,
  configKey,
  type SharedConfig,
  type WebhookConfig,
} from "../../src/adapter/index.js";

/** The options of `feishu()`. `appId` and `appSecret` are required. */
export interface FeishuConfig extends SharedConfig {
  /** The App ID of a custom app, such as `cli_a1b2…`. */
  appId: string;
  /** Its App Secret. */
  appSecret: string;
  /** The default is `https://open.feishu.cn`. For Lark, give `https://open.larksuite.com`. */
  apiRoot?: string;
  /** Receives events by webhook instead of the long connection. `secret` is the Encrypt Key. */
  webhook?: WebhookConfig & {
    /** The Verification Token, which each event then has to carry. */
    verificationToken?: string;
    /** How old a signed request may be, in milliseconds. The default, 8 hours, covers redeliveries. */
    maxAge?: number;
  };
}

/** The config after validation, with defaults filled in. */
export type Config = FeishuConfig & { apiRoot: string };

const HINT = "Copy it from Credentials & Basic Info in the developer console.";

export const config: z.ZodMiniType<Config, FeishuConfig> = adapterConfig({
  appId: configKey.text(HINT),
  appSecret: configKey.text(HINT),
  apiRoot: z._default(
    configKey.httpUrl().check(z.overwrite((url) => url.replace(/\/open-apis$/, ""))),
    "https://open.feishu.cn",
  ),
  webhook: z.optional(
    configKey.webhook({
      verificationToken: z.optional(configKey.text("Copy it from Events & Callbacks.")),
      maxAge: z.optional(z.number().check(z.gte(1))),
    }),
  ),
});
