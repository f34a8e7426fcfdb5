import { asFields, type Codec, defineCodec, nativeSegment } from "../../src/codec/index.js";
import { parseEvent } from "./event.js";
import { plainRules, render, rules } from "./export.js";
import { importMessage } from "./import.js";
import { PLATFORM, type QQAttachment, type QQFace, type QQMessage, type QQPart } from "./native.js";

export type {
  QQArk,
  QQAttachment,
  QQFace,
  QQMarkdown,
  QQMessage,
  QQPart,
} from "./native.js";

const shared = { parseEvent, import: (native: QQMessage) => importMessage(native), render };

/**
 * Converts between the payloads of QQ's groups and one-to-one chats and universal messages, without
 * a connection.
 *
 * @example
 * import { codec } from "unimessage/qq";
 *
 * const received = codec.import({ content: "hello" });
 * const { parts, losses } = codec.export(received);
 */
export const codec: Codec<QQMessage, QQPart> = defineCodec({ ...rules, ...shared });

/**
 * The codec for a bot that is not allowed to send Markdown. Styles, mentions and buttons degrade to
 * text.
 */
export const plainCodec: Codec<QQMessage, QQPart> = defineCodec({ ...plainRules, ...shared });

/** Matches one of QQ's built-in emoji (faces). */
export const Face = nativeSegment(
  PLATFORM,
  "face",
  (native): native is QQFace => typeof asFields(native).faceId === "string",
);

/**
 * Matches received media, and gives access to all of QQ's fields for it.
 *
 * @example
 * import { Attachment } from "unimessage/qq";
 *
 * const transcript = ctx.message.at(Attachment, 0)?.origin.native.asr_refer_text;
 * if (transcript) await ctx.send(`You said: ${transcript}`);
 */
export const Attachment = nativeSegment(
  PLATFORM,
  "attachment",
  (native): native is QQAttachment => typeof asFields(native).url === "string",
);
