import {
  type Codec,
  defineCodec,
  isFields,
  nativeSegment,
  withCardContent,
} from "../../src/codec/index.js";
import { parseEvent } from "./event.js";
import { adjust, capabilities, inChat, refuse, render } from "./export.js";
import { contentOf, importMessage } from "./import.js";
import { type NtchatFields, type NtchatMessage, type NtchatPart, PLATFORM } from "./native.js";

export type { NtchatFields, NtchatMessage, NtchatPart } from "./native.js";

const base: Codec<NtchatMessage, NtchatPart> = defineCodec({
  platform: PLATFORM,
  capabilities,
  parseEvent,
  import: (message: NtchatMessage) => importMessage(message),
  refuse,
  adjust,
  inChat,
  render,
});

/**
 * Converts between ntchat-client's payloads and universal messages, without a connection.
 *
 * @example
 * import { codec } from "unimessage/ntchat";
 *
 * const received = codec.import({ type: 11046, data: { msg: "hello" } });
 * const { parts, losses } = codec.export(received);
 */
export const codec: Codec<NtchatMessage, NtchatPart> = withCardContent(base, contentOf);

function token<Type extends keyof NtchatFields>(
  type: Type,
  ...needed: readonly (keyof NtchatFields[Type] & string)[]
): ReturnType<typeof nativeSegment<{ readonly type: Type } & NtchatFields[Type]>> {
  return nativeSegment(
    PLATFORM,
    type,
    (native): native is { readonly type: Type } & NtchatFields[Type] =>
      isFields(native) && native.type === type && needed.every((key) => native[key] !== undefined),
  );
}

/** Matches a person's contact card. */
export const Contact = token("contact", "card_wxid");
/** Matches a link with its preview. */
export const Link = token("link", "title", "desc", "url", "image_url");
/** Matches a mini program. */
export const MiniApp = token("miniapp");
/**
 * Matches a location on a map. It can only be received.
 *
 * @example
 * import { Location } from "unimessage/ntchat";
 *
 * const place = ctx.message.at(Location, 0)?.origin.native;
 * if (place) await ctx.send(`You are at ${place.latitude}, ${place.longitude}.`);
 */
export const Location = token("location", "latitude", "longitude");
/** Matches a transfer of money. It can only be received. */
export const Transfer = token("transfer");
