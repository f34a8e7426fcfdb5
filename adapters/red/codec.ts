import {
  asFields,
  type Codec,
  defineCodec,
  type Fields,
  isFields,
  nativeSegment,
} from "../../src/codec/index.js";
import { parseEvent } from "./event.js";
import { adjust, capabilities, inChat, refuse, render } from "./export.js";
import { importMessage } from "./import.js";
import { PLATFORM, POKE, type RedFields, type RedMessage, type RedPart } from "./native.js";

export type { RedElement, RedFields, RedMessage, RedPart } from "./native.js";

/**
 * Converts between payloads of Chronocat's Red protocol and universal messages, without a
 * connection.
 *
 * @example
 * import { codec } from "unimessage/red";
 *
 * const received = codec.import({ elements: [{ elementType: 1, textElement: { content: "hi" } }] });
 * const { parts, losses } = codec.export(received);
 */
export const codec: Codec<RedMessage, RedPart> = defineCodec({
  platform: PLATFORM,
  capabilities,
  parseEvent,
  import: (message: RedMessage) => importMessage(message),
  refuse,
  adjust,
  inChat,
  render,
});

function token<Key extends keyof RedFields>(
  label: string,
  key: Key,
  test: (content: Fields) => boolean = () => true,
): ReturnType<typeof nativeSegment<Pick<RedFields, Key>>> {
  return nativeSegment(PLATFORM, label, (native): native is Pick<RedFields, Key> => {
    const content = asFields(native)[key];
    return isFields(content) && test(content);
  });
}

/** Matches one of QQ's built-in emoji (faces). */
export const Face = token("face", "faceElement", ({ faceType }) => faceType !== POKE);
/**
 * Matches a poke. It can only be received.
 *
 * @example
 * import { Poke } from "unimessage/red";
 *
 * if (ctx.message.at(Poke, 0)) await ctx.send("I am here.");
 */
export const Poke = token("poke", "faceElement", ({ faceType }) => faceType === POKE);
/** Matches a sticker from QQ's sticker shop. It can only be received. */
export const MarketFace = token("marketFace", "marketFaceElement");
/** Matches a JSON card. It can only be received. */
export const Ark = token("ark", "arkElement");
/** Matches a message in QQ's Markdown. It can only be received. */
export const Markdown = token("markdown", "markdownElement");
