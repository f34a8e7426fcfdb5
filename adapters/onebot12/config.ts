import * as z from "zod/mini";
import {
  adapterConfig,
  configKey,
  type SharedConfig,
  type WebhookConfig,
} from "../../src/adapter/index.js";

/**
 * The settings for connecting to a OneBot 12 implementation. Give at least one of `url`, `apiRoot`
 * and `webhook`.
 */
export interface OneBot12Config extends SharedConfig {
  /** The implementation's WebSocket server, such as `ws://127.0.0.1:8844`. */
  url?: string;
  /**
   * The address of the implementation's HTTP server. If it is set, all API calls use HTTP. Without
   * `url` and `webhook`, it is also polled for events.
   */
  apiRoot?: string;
  /**
   * The server to which the implementation posts events or opens reverse WebSockets. If `secret` is
   * set, these requests must carry it instead of `token`.
   */
  webhook?: WebhookConfig;
  /** The implementation's access token. */
  token?: string;
}

export const config: z.ZodMiniType<OneBot12Config, OneBot12Config> = adapterConfig({
  url: z.optional(configKey.socketUrl()),
  apiRoot: z.optional(configKey.httpUrl()),
  webhook: z.optional(configKey.webhook()),
  token: z.optional(configKey.text("Use the implementation's access token.")),
}).check(
  z.refine(({ url, apiRoot, webhook }) => Boolean(url ?? apiRoot ?? webhook), {
    error: 'needs "url", "apiRoot" or "webhook", such as { url: "ws://127.0.0.1:8844" }',
  }),
);
