import * as z from "zod/mini";
import { adapterConfig, configKey, type SharedConfig } from "../../src/adapter/index.js";

/**
 * The settings for connecting to Bilibili Live: `rooms` for the web interface, or `codes` for the
 * open platform.
 */
export interface BilibiliConfig extends SharedConfig {
  /** The rooms to join, by the number in their address. */
  rooms?: readonly (number | string)[];
  /** A logged-in browser's Cookie header, with `SESSDATA` and `bili_jct`. Without it, the bot only listens. */
  cookie?: string;
  /** The User-Agent header for the web interface. The default is that of a desktop browser. */
  userAgent?: string;
  /** The identity codes of the streamers whose rooms the open platform delivers. */
  codes?: readonly string[];
  /** The id of the open platform's project. */
  appId?: number | string;
  /** The open platform's `access_key_id`. */
  accessKey?: string;
  /** The open platform's `access_key_secret`. */
  appSecret?: string;
  /** An address to use instead of all of Bilibili's HTTP hosts. */
  apiRoot?: string;
  /** A WebSocket address to use instead of those that Bilibili returns. */
  url?: string;
}

/** The value of one cookie. */
export function cookieValue(cookies: string | undefined, name: string): string | undefined {
  return new RegExp(`(?:^|[;,]\\s*)${name}=([^;\\s]+)`).exec(cookies ?? "")?.[1];
}

const digits = { error: "must be a number, or its digits" };
const number = z.union(
  [z.int().check(z.gte(1)), z.string().check(z.regex(/^[1-9]\d*$/, digits))],
  digits,
);
const issued = z.optional(configKey.text("The open platform issues it."));
const cookie = configKey.text("Copy the Cookie header from a logged-in browser.").check(
  z.refine(
    (text) =>
      /^[ -~]+$/.test(text) && ["SESSDATA", "bili_jct"].every((name) => cookieValue(text, name)),
    {
      error: 'must be a Cookie header on one line, such as "SESSDATA=...; bili_jct=..."',
    },
  ),
);

export const config: z.ZodMiniType<BilibiliConfig, BilibiliConfig> = adapterConfig({
  rooms: z.optional(z.readonly(z.array(number).check(z.minLength(1)))),
  cookie: z.optional(cookie),
  userAgent: z.optional(configKey.text("Copy it from the browser that has the cookie.")),
  codes: z.optional(
    z.readonly(z.array(configKey.text("The streamer has it.")).check(z.minLength(1))),
  ),
  appId: z.optional(number),
  accessKey: issued,
  appSecret: issued,
  apiRoot: z.optional(configKey.httpUrl()),
  url: z.optional(configKey.socketUrl()),
}).check(
  z.refine(
    ({ rooms, cookie, codes, appId, accessKey, appSecret }) => {
      const open = [codes, appId, accessKey, appSecret];
      return rooms ? !open.some(Boolean) : open.every(Boolean) && !cookie;
    },
    {
      error:
        'needs either "rooms", with a "cookie" to send, or "codes", "appId", "accessKey" and "appSecret"',
    },
  ),
);
