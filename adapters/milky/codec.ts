import { asFields, type Codec, defineCodec, nativeSegment } from "../../src/codec/index.js";
import { parseEvent } from "./event.js";
import { adjust, capabilities, inChat, refuse, render } from "./export.js";
import { importMessage } from "./import.js";
import {
  type MilkyFields,
  type MilkyMessage,
  type MilkyPart,
  type MilkySegment,
  PLATFORM,
} from "./native.js";

export type { MilkyFields, MilkyMessage, MilkyPart, MilkySegment } from "./native.js";

/**
 * Converts between Milky payloads and universal messages, without a connection.
 *
 * @example
 * import { codec } from "unimessage/milky";
 *
 * const received = codec.import([{ type: "mention", data: { user_id: 30001000 } }]);
 * const { parts, losses } = codec.export(received);
 */
export const codec: Codec<MilkyMessage, MilkyPart> = defineCodec<MilkyMessage, MilkyPart>({
  platform: PLATFORM,
  capabilities,
  parseEvent,
  import: importMessage,
  refuse,
  inChat,
  adjust,
  render,
});

function token<Type extends keyof MilkyFields>(
  type: Type,
  key: keyof MilkyFields[Type] & string,
): ReturnType<typeof nativeSegment<MilkySegment<Type, MilkyFields[Type]>>> {
  return nativeSegment(
    PLATFORM,
    type,
    (native): native is MilkySegment<Type, MilkyFields[Type]> => {
      const { type: given, data } = asFields(native);
      return given === type && typeof asFields(data)[key] === "string";
    },
  );
}

/** Matches one of QQ's built-in emoji (faces). */
export const Face = token("face", "face_id");
/**
 * Matches a sticker from QQ's sticker shop.
 *
 * @example
 * import { MarketFace } from "unimessage/milky";
 *
 * const sticker = ctx.message.at(MarketFace, 0)?.origin.native.data;
 * if (sticker) await ctx.send(`That sticker is at ${sticker.url}`);
 */
export const MarketFace = token("market_face", "url");
/** Matches a mini app or a shared item, as JSON. */
export const LightApp = token("light_app", "json_payload");
/** Matches a card in XML. */
export const Xml = token("xml", "xml_payload");
/** Matches a received bundle of forwarded messages, with its title and preview. */
export const ForwardPreview = token("forward", "forward_id");
