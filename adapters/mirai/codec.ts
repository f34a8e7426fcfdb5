import { type Codec, defineCodec, isFields, nativeSegment } from "../../src/codec/index.js";
import { parseEvent } from "./event.js";
import { adjust, capabilities, inChat, refuse, render } from "./export.js";
import { importChain } from "./import.js";
import { type MiraiElement, type MiraiFields, type MiraiPart, PLATFORM } from "./native.js";

export type { MiraiElement, MiraiFields, MiraiPart } from "./native.js";

/**
 * Converts between mirai-api-http payloads and universal messages, without a connection. It imports
 * a message chain.
 *
 * @example
 * import { codec } from "unimessage/mirai";
 *
 * const received = codec.import([{ type: "Plain", text: "hello" }]);
 * const { parts, losses } = codec.export(received);
 */
export const codec: Codec<readonly MiraiElement[], MiraiPart> = defineCodec({
  platform: PLATFORM,
  capabilities,
  parseEvent,
  import: (chain: readonly MiraiElement[]) => importChain(chain),
  refuse,
  adjust,
  inChat,
  render,
});

function token<Type extends keyof MiraiFields>(
  type: Type,
  key: keyof MiraiFields[Type] & string,
  kind: "string" | "number",
): ReturnType<typeof nativeSegment<{ readonly type: Type } & MiraiFields[Type]>> {
  return nativeSegment(
    PLATFORM,
    type,
    (native): native is { readonly type: Type } & MiraiFields[Type] =>
      isFields(native) && native.type === type && typeof native[key] === kind,
  );
}

/** Matches one of QQ's built-in emoji (faces). */
export const Face = token("Face", "faceId", "number");
/** Matches a flash image, which can be viewed only once. */
export const FlashImage = token("FlashImage", "imageId", "string");
/** Matches a sticker from QQ's sticker shop. It can only be received. */
export const MarketFace = token("MarketFace", "id", "number");
/** Matches a poke. */
export const Poke = token("Poke", "name", "string");
/**
 * Matches a dice roll.
 *
 * @example
 * import { Dice } from "unimessage/mirai";
 *
 * const roll = ctx.message.at(Dice, 0)?.origin.native.value;
 * if (roll) await ctx.send(`You rolled ${roll}.`);
 */
export const Dice = token("Dice", "value", "number");
/** Matches a shared song. */
export const MusicShare = token("MusicShare", "kind", "string");
