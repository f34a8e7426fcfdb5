import type { AdapterFunction } from "../../src/adapter/index.js";
import { QQApi } from "./bot.js";
import { codec, plainCodec } from "./codec.js";
import type { QQConfig } from "./config.js";
import { defineSide } from "./link.js";

/** Groups and one-to-one chats, and button presses. */
const INTENTS = (1 << 25) | (1 << 26);

/**
 * Connects an official QQ bot to its groups and one-to-one chats. Beside `qqguild` with the same
 * `appId`, the two share one connection.
 *
 * @example
 * new App({ adapters: [qq({ appId, appSecret })] });
 */
export const qq: AdapterFunction<QQConfig> = defineSide((markdown = true) => ({
  codec: markdown ? codec : plainCodec,
  intents: INTENTS,
  open: (client, me) => new QQApi(client, me),
}));
