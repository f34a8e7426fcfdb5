import { type Codec, defineCodec, isFields, nativeSegment } from "../../src/codec/index.js";
import { render } from "../onebot12/export.js";
import type { OneBot12Message, OneBot12Part, OneBot12Segment } from "../onebot12/native.js";
import { parseEvent } from "./event.js";
import { capabilities, inChat, refuse, write } from "./export.js";
import { importMessage } from "./import.js";
import { PLATFORM, type WalleQFields } from "./native.js";

export type { OneBot12Message, OneBot12Part, OneBot12Segment } from "../onebot12/native.js";
export type { WalleQFields } from "./native.js";

/**
 * Converts between Walle-Q's payloads and universal messages, without a connection.
 *
 * @example
 * import { codec } from "unimessage/walleq";
 *
 * const received = codec.import([{ type: "face", data: { id: 76 } }]);
 * const { parts, losses } = codec.export(received);
 */
export const codec: Codec<OneBot12Message, OneBot12Part> = defineCodec({
  platform: PLATFORM,
  capabilities,
  parseEvent,
  import: (native: OneBot12Message) => importMessage(native),
  refuse,
  inChat,
  render: (draft) => render(draft, write),
});

function token<Type extends keyof WalleQFields>(
  type: Type,
): ReturnType<typeof nativeSegment<OneBot12Segment<Type, WalleQFields[Type]>>> {
  return nativeSegment(
    PLATFORM,
    type,
    (native): native is OneBot12Segment<Type, WalleQFields[Type]> =>
      isFields(native) && native.type === type && isFields(native.data),
  );
}

/** Matches one of QQ's built-in emoji (faces). */
export const Face = token("face");
/** Matches a dice roll. It can only be received. */
export const Dice = token("dice");
/** Matches a round of rock, paper, scissors. It can only be received. */
export const Rps = token("rps");
