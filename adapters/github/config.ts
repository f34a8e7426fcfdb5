import * as z from "zod/mini";
import {
  adapterConfig,
  configKey,
  type SharedConfig,
  type WebhookConfig,
} from "../../src/adapter/index.js";

/** The options of `github()`. Set either `token`, or `appId` and `privateKey`. */
export interface GitHubConfig extends SharedConfig {
  /** A personal access token, or the `GITHUB_TOKEN` of a workflow. */
  token?: string;
  /** A GitHub App's id or client id. */
  appId?: string | number;
  /** The App's private key, as PEM text. */
  privateKey?: string;
  /** The installation for raw calls that name no repository. The default is the App's first. */
  installationId?: string | number;
  /** The default is `https://api.github.com`. An Enterprise Server's ends in `/api/v3`. */
  apiRoot?: string;
  /** Where GitHub delivers events. It needs `secret`. Without it, the bot only sends. */
  webhook?: WebhookConfig;
}

const id = (hint: string) =>
  z.optional(
    z.union([z.int(), z.string().check(z.regex(/^[\w.]+$/))], { error: `must be an id. ${hint}` }),
  );

export const config: z.ZodMiniType<GitHubConfig, GitHubConfig> = adapterConfig({
  token: z.optional(configKey.text("Make one under Settings, Developer settings.")),
  appId: id("Copy it from the App's settings."),
  privateKey: z.optional(configKey.text("Generate one in the App's settings.")),
  installationId: id("It ends the address of the installation's settings."),
  apiRoot: z.optional(configKey.httpUrl()),
  webhook: z.optional(configKey.webhook()),
}).check(
  z.refine(
    ({ token, appId, privateKey }) =>
      token === undefined
        ? appId !== undefined && privateKey !== undefined
        : appId === undefined && privateKey === undefined,
    { error: 'needs either "token", or "appId" and "privateKey"' },
  ),
  z.refine(({ webhook }) => webhook === undefined || webhook.secret !== undefined, {
    error: 'needs "webhook.secret", or anyone could pose as GitHub',
  }),
);
