import { type Codec, defineCodec, nativeSegment } from "../../src/codec/index.js";
import { parseEvent } from "./event.js";
import { render, rules } from "./export.js";
import { importCommand } from "./import.js";
import { type BilibiliCommand, type BilibiliPart, isGift, isSticker, PLATFORM } from "./native.js";

export type { BilibiliCommand, BilibiliGift, BilibiliPart, BilibiliSticker } from "./native.js";

/**
 * Converts between the commands of Bilibili Live and universal messages, without a connection.
 *
 * @example
 * import { codec } from "unimessage/bilibili";
 *
 * const received = codec.import({ cmd: "LIVE_OPEN_PLATFORM_DM", data: { msg: "hello" } });
 * const { parts, losses } = codec.export(received);
 */
export const codec: Codec<BilibiliCommand, BilibiliPart> = defineCodec<
  BilibiliCommand,
  BilibiliPart
>({
  ...rules,
  parseEvent,
  import: importCommand,
  render,
});

/** Matches a sticker. */
export const Sticker = nativeSegment(PLATFORM, "sticker", isSticker);

/**
 * Matches the gift in the `message` of a `gift` or `guard` notice.
 *
 * @example
 * import { Gift } from "unimessage/bilibili";
 *
 * const gift = event.message?.at(Gift, 0)?.origin.native;
 * if (gift) logger.info({ count: gift.count }, `Received ${gift.name}.`);
 */
export const Gift = nativeSegment(PLATFORM, "gift", isGift);
