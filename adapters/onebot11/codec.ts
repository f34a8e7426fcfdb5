import { type Codec, defineCodec, isFields, nativeSegment } from "../../src/codec/index.js";
import { parseEvent } from "./event.js";
import { adjust, capabilities, inChat, refuse, render } from "./export.js";
import { importMessage } from "./import.js";
import {
  type OneBot11Fields,
  type OneBot11Message,
  type OneBot11Part,
  type OneBot11Segment,
  PLATFORM,
} from "./native.js";

export { parseCQ, writeCQ } from "./cq.js";
export type {
  OneBot11Fields,
  OneBot11Message,
  OneBot11Part,
  OneBot11Segment,
} from "./native.js";

/** Converts between OneBot 11 payloads and universal messages. It imports arrays and CQ strings. */
export const codec: Codec<OneBot11Message, OneBot11Part> = defineCodec({
  platform: PLATFORM,
  capabilities,
  parseEvent,
  import: (native: OneBot11Message) => importMessage(native),
  refuse,
  adjust,
  inChat,
  render,
});

function token<Type extends keyof OneBot11Fields>(
  type: Type,
): ReturnType<typeof nativeSegment<OneBot11Segment<Type, OneBot11Fields[Type]>>> {
  return nativeSegment(
    PLATFORM,
    type,
    (native): native is OneBot11Segment<Type, OneBot11Fields[Type]> =>
      isFields(native) && native.type === type && isFields(native.data),
  );
}

/** One of QQ's own emoji. */
export const Face = token("face");
/** A thrown die. */
export const Dice = token("dice");
/** A round of rock, paper, scissors. */
export const Rps = token("rps");
/** A poke. */
export const Poke = token("poke");
/** A shared link. */
export const Share = token("share");
/** A recommended friend or group. */
export const Contact = token("contact");
/** A place on a map. */
export const Location = token("location");
/** A shared song. */
export const Music = token("music");
/** A message in QQ's Markdown. */
export const Markdown = token("markdown");
