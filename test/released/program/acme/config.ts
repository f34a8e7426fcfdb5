import { adapterConfig, configKey, type SharedConfig } from "unimessage/adapter";
import type * as z from "zod/mini";

/** How to reach Acme. */
export interface AcmeConfig extends SharedConfig {
  /** The WebSocket to dial. */
  url: string;
  /** The bot's token. It is masked in logs and errors. */
  token: string;
}

export const config: z.ZodMiniType<AcmeConfig, AcmeConfig> = adapterConfig({
  url: configKey.socketUrl(),
  token: configKey.text("Use the token that Acme gave the bot."),
});
