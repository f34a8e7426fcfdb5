import * as z from "zod/mini";
import {
  adapterConfig,
  configKey,
  type SharedConfig,
  type WebhookConfig,
} from "../../src/adapter/index.js";

/** The options of `satori()`. Only `apiRoot` is required. */
export interface SatoriConfig extends SharedConfig {
  /** The server's address with its prefix, such as `http://127.0.0.1:5140/satori`. */
  apiRoot: string;
  /** The server's token. */
  token?: string;
  /**
   * The WebSocket URL for events. Without a `webhook`, the default is `/v1/events` under `apiRoot`.
   */
  url?: string;
  /** Receives events by webhook. Requests must carry `secret`, or `token` if no secret is set. */
  webhook?: WebhookConfig;
}

export const config: z.ZodMiniType<SatoriConfig, SatoriConfig> = adapterConfig({
  apiRoot: configKey.httpUrl().check(z.overwrite((url) => url.replace(/\/v1$/, ""))),
  token: z.optional(configKey.text("Use the server's token.")),
  url: z.optional(configKey.socketUrl()),
  webhook: z.optional(configKey.webhook()),
});
