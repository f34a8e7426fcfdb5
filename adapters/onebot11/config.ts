import * as z from "zod/mini";
import {
  adapterConfig,
  configKey,
  type SharedConfig,
  type WebhookConfig,
} from "../../src/adapter/index.js";

/**
 * The settings for connecting to a OneBot 11 implementation. Give at least one of `url`, `apiRoot`
 * and `webhook`.
 */
export interface OneBot11Config extends SharedConfig {
  /** The implementation's WebSocket server, such as `ws://127.0.0.1:3001`. */
  url?: string;
  /** The address of the implementation's HTTP API. If it is set, all API calls use HTTP. */
  apiRoot?: string;
  /**
   * The server to which the implementation posts events or opens reverse WebSockets. `secret` is
   * the key that verifies the signature of a posted event.
   */
  webhook?: WebhookConfig & {
    /** Refuses posted events whose `time` is more than this many milliseconds from now. */
    maxAge?: number;
  };
  /** The implementation's access token. */
  token?: string;
}

export const config: z.ZodMiniType<OneBot11Config, OneBot11Config> = adapterConfig({
  url: z.optional(configKey.socketUrl()),
  apiRoot: z.optional(configKey.httpUrl()),
  webhook: z.optional(configKey.webhook({ maxAge: z.optional(z.number().check(z.gte(1000))) })),
  token: z.optional(configKey.text("Use the implementation's access token.")),
}).check(
  z.refine(({ url, apiRoot, webhook }) => Boolean(url ?? apiRoot ?? webhook), {
    error: 'needs "url", "apiRoot" or "webhook", such as { url: "ws://127.0.0.1:3001" }',
  }),
);
