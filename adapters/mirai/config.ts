import * as z from "zod/mini";
import {
  adapterConfig,
  configKey,
  type SharedConfig,
  type WebhookConfig,
} from "../../src/adapter/index.js";
import { isQQNumber } from "./native.js";

/**
 * The settings for connecting to mirai-api-http. Give at least one of `url`, `apiRoot` and
 * `webhook`.
 */
export interface MiraiConfig extends SharedConfig {
  /** The QQ number of the account that mirai has logged in. */
  qq: string | number;
  /** The `verifyKey` in mirai-api-http's settings. Leave it out if `enableVerify` is off. */
  token?: string;
  /**
   * The address of mirai's `ws` adapter, such as `ws://127.0.0.1:8080`. The default path is `/all`.
   */
  url?: string;
  /**
   * The address of mirai's `http` adapter. If it is set, all API calls use HTTP. Without `url` and
   * `webhook`, it is also polled for events.
   */
  apiRoot?: string;
  /**
   * The server to which mirai's `webhook` adapter posts or its `reverse-ws` adapter connects.
   * `secret` is the bearer token that they must send.
   */
  webhook?: WebhookConfig;
  /** The pause after a poll that found nothing, in milliseconds. The default is 500. */
  pollInterval?: number;
}

const qq = { error: "must be the bot's QQ number" };

export const config: z.ZodMiniType<MiraiConfig, MiraiConfig> = adapterConfig({
  qq: z
    .union([z.string().check(z.trim()), z.number()], qq)
    .check(z.refine((id) => isQQNumber(String(id)), qq)),
  token: z.optional(configKey.text("Use the verifyKey in mirai-api-http's setting.yml.")),
  url: z.optional(configKey.socketUrl()),
  apiRoot: z.optional(configKey.httpUrl()),
  webhook: z.optional(configKey.webhook()),
  pollInterval: z.optional(z.number().check(z.gte(10))),
}).check(
  z.refine(({ url, apiRoot, webhook }) => Boolean(url ?? apiRoot ?? webhook), {
    error: 'needs "url", "apiRoot" or "webhook", such as { url: "ws://127.0.0.1:8080" }',
  }),
);
