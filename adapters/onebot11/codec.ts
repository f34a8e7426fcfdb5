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

/**
 * Converts between OneBot 11 payloads and universal messages, without a connection. It imports both
 * segment arrays and CQ strings.
 *
 * @example
 * import { codec } from "unimessage/onebot11";
 *
 * const received = codec.import("[CQ:at,qq=30001000] hello");
 * const { parts, losses } = codec.export(received);
 */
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

/** Matches one of QQ's built-in emoji (faces). */
export const Face = token("face");
/**
 * Matches a dice roll.
 *
 * @example
 * import { Dice } from "unimessage/onebot11";
 *
 * const roll = ctx.message.at(Dice, 0)?.origin.native.data.result;
 * if (roll !== undefined) await ctx.send(`You rolled ${roll}.`);
 */
export const Dice = token("dice");
/** Matches a round of rock, paper, scissors. */
export const Rps = token("rps");
/** Matches a poke. */
export const Poke = token("poke");
/** Matches a shared link. */
export const Share = token("share");
/** Matches a recommended friend or group. */
export const Contact = token("contact");
/** Matches a location on a map. */
export const Location = token("location");
/** Matches a shared song. */
export const Music = token("music");
/** Matches a message in QQ's Markdown. */
export const Markdown = token("markdown");
