import * as z from "zod/mini";
import {
  adapterConfig,
  configKey,
  type SharedConfig,
  type WebhookConfig,
} from "../../src/adapter/index.js";

/** The options of `slack()`. Set `appToken` for Socket Mode, or `webhook` for the Events API. */
export interface SlackConfig extends SharedConfig {
  /** The bot token, which starts with `xoxb-`. */
  token: string;
  /** An app-level token with the `connections:write` scope, which starts with `xapp-`. */
  appToken?: string;
  /** Receives events, button presses and slash commands by HTTP. `secret` is the signing secret. */
  webhook?: WebhookConfig;
  /** The Web API. The default is `https://slack.com/api`. */
  apiRoot?: string;
}

/** The config after validation, with defaults filled in. */
export type Config = SlackConfig & { apiRoot: string };

export const config: z.ZodMiniType<Config, SlackConfig> = adapterConfig({
  token: configKey.text("Copy the bot token (xoxb-) from the app's OAuth & Permissions page."),
  appToken: z.optional(configKey.text("Make one (xapp-) on the app's Basic Information page.")),
  webhook: z.optional(
    configKey.webhook().check(
      z.refine(({ secret }) => secret !== undefined, {
        path: ["secret"],
        error: "is missing. Copy the signing secret from the app's Basic Information page",
      }),
    ),
  ),
  apiRoot: z._default(configKey.httpUrl(), "https://slack.com/api"),
}).check(
  z.refine(({ appToken, webhook }) => appToken !== undefined || webhook !== undefined, {
    error: 'needs "appToken" for Socket Mode, or "webhook" for the Events API',
  }),
);
