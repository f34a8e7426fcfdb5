import * as z from "zod/mini";
import {
  adapterConfig,
  configKey,
  type SharedConfig,
  type WebhookConfig,
} from "../../src/adapter/index.js";

/** How ntchat-client reaches the bot. */
export interface NtchatConfig extends SharedConfig {
  /**
   * The server to which the client opens its WebSocket or posts events. `secret` is used if `token`
   * is not set.
   */
  webhook: WebhookConfig;
  /** The client's `access_token`. */
  token?: string;
  /**
   * The client's HTTP API, such as `http://127.0.0.1:8000`. Replies to posted events are sent
   * through it.
   */
  apiRoot?: string;
}

export const config: z.ZodMiniType<NtchatConfig, NtchatConfig> = adapterConfig({
  webhook: configKey.webhook(),
  token: z.optional(configKey.text("Use the access_token in ntchat-client's .env.")),
  apiRoot: z.optional(configKey.httpUrl()),
});
