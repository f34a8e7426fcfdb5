import * as z from "zod/mini";
import {
  adapterConfig,
  configKey,
  type SharedConfig,
  type WebhookConfig,
} from "../../src/adapter/index.js";

/** The settings for connecting to a Milky server. */
export interface MilkyConfig extends SharedConfig {
  /** The server's address without `/api`, such as `http://127.0.0.1:3010`. */
  apiRoot: string;
  /** The server's access token. */
  token?: string;
  /** The WebSocket for events. The default, unless there is a `webhook`, is `/event` under `apiRoot`. */
  url?: string;
  /** Where the server posts events. A post must carry `secret`, or else `token`. */
  webhook?: WebhookConfig;
}

export const config: z.ZodMiniType<MilkyConfig, MilkyConfig> = adapterConfig({
  apiRoot: configKey.httpUrl(),
  token: z.optional(configKey.text("Use the server's access token.")),
  url: z.optional(configKey.socketUrl()),
  webhook: z.optional(configKey.webhook()),
});
