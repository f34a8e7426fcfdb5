import * as z from "zod/mini";
import { adapterConfig, configKey, type SharedConfig } from "../../src/adapter/index.js";

/** The settings for connecting to Chronocat's Red server. */
export interface RedConfig extends SharedConfig {
  /** Its WebSocket, usually `ws://127.0.0.1:16530`. */
  url: string;
  /** The token of the Red server in Chronocat's settings. */
  token: string;
  /** Its HTTP address, without `/api`. The default is that of `url`. */
  apiRoot?: string;
}

export const config: z.ZodMiniType<RedConfig, RedConfig> = adapterConfig({
  url: configKey.socketUrl(),
  token: configKey.text("Copy it from the Red server in Chronocat's settings."),
  apiRoot: z.optional(configKey.httpUrl()),
});
