import * as z from "zod/mini";
import {
  adapterConfig,
  configKey,
  type SharedConfig,
  type WebhookConfig,
} from "../../src/adapter/index.js";

/**
 * The settings for connecting to Minecraft servers that run QueQiao. Give `url`, `webhook` or both.
 */
export interface MinecraftConfig extends SharedConfig {
  /** QueQiao's WebSocket server, such as `ws://127.0.0.1:8080`. */
  url?: string;
  /** The `server_name` of the server at `url`. The default is QueQiao's own, `Server`. */
  serverName?: string;
  /** Where servers open WebSockets to the bot. The default path is `/minecraft/ws`. */
  webhook?: WebhookConfig;
  /** QueQiao's `access_token`. */
  token?: string;
}

export const config: z.ZodMiniType<MinecraftConfig, MinecraftConfig> = adapterConfig({
  url: z.optional(configKey.socketUrl()),
  serverName: z.optional(configKey.text("Use the server_name in QueQiao's config.yml.")),
  webhook: z.optional(configKey.webhook()),
  token: z.optional(configKey.text("Use the access_token in QueQiao's config.yml.")),
}).check(
  z.refine(({ url, webhook }) => Boolean(url ?? webhook), {
    error: 'needs "url" or "webhook", such as { url: "ws://127.0.0.1:8080" }',
  }),
);
