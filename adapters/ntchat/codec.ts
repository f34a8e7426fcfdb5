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

/** Converts between ntchat-client's payloads and universal messages. */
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

/** A person's contact card. */
export const Contact = token("contact", "card_wxid");
/** A link with its preview. */
export const Link = token("link", "title", "desc", "url", "image_url");
/** A mini program. */
export const MiniApp = token("miniapp");
/** A place on a map. It can only be received. */
export const Location = token("location", "latitude", "longitude");
/** A transfer of money. It can only be received. */
export const Transfer = token("transfer");
