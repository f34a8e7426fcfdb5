import type { AdapterFunction } from "../../src/adapter/index.js";
import { defineSide } from "../qq/link.js";
import { QQGuildApi } from "./bot.js";
import { codec, markdownCodec } from "./codec.js";
import type { QQGuildConfig } from "./config.js";

/** Guilds, members, reactions, direct chats, button presses, reviews, and mentions of the bot. */
const INTENTS = [0, 1, 10, 12, 26, 27, 30].reduce((bits, bit) => bits | (1 << bit), 0);

/**
 * Connects an official QQ bot to its guilds. Beside `qq` with the same `appId`, the two share one
 * connection.
 *
 * @example
 * new App({ adapters: [qqguild({ appId, appSecret })] });
 */
export const qqguild: AdapterFunction<QQGuildConfig> = defineSide((markdown = false) => ({
  codec: markdown ? markdownCodec : codec,
  intents: INTENTS,
  open: (client, me) => new QQGuildApi(client, me),
}));
