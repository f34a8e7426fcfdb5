import { type Codec, defineCodec, nativeSegment } from "../../src/codec/index.js";
import { isElement } from "./elements.js";
import { parseEvent } from "./event.js";
import { adjust, capabilities, refuse, render } from "./export.js";
import { importMessage } from "./import.js";
import {
  PLATFORM,
  type SatoriAttributes,
  type SatoriElement,
  type SatoriFields,
  type SatoriMessage,
  type SatoriPart,
} from "./native.js";

export type {
  SatoriAttributes,
  SatoriElement,
  SatoriFields,
  SatoriMessage,
  SatoriNode,
  SatoriPart,
} from "./native.js";

/**
 * Converts Satori's payloads to universal events and messages, and universal messages to Satori's
 * markup. It makes no requests, so it also works without an `App`.
 */
export const codec: Codec<SatoriMessage, SatoriPart> = defineCodec({
  platform: PLATFORM,
  capabilities,
  parseEvent,
  import: (native: SatoriMessage) => importMessage(native),
  refuse,
  adjust,
  render,
});

type Token<Type extends string, Attributes> = ReturnType<
  typeof nativeSegment<SatoriElement<Type, Attributes>>
>;

/**
 * Creates a token that matches the elements with this name, such as a platform's own elements. Use
 * it to select segments, or as the type of a command argument.
 *
 * @example
 * const KookCard = element("kook:card");
 * const attributes = ctx.message.at(KookCard, 0)?.origin.native.attrs;
 */
export function element<Type extends string>(type: Type): Token<Type, SatoriAttributes> {
  return nativeSegment(
    PLATFORM,
    type,
    (native): native is SatoriElement<Type> => isElement(native) && native.type === type,
  );
}

function standard<Type extends keyof SatoriFields>(type: Type): Token<Type, SatoriFields[Type]> {
  return nativeSegment(
    PLATFORM,
    type,
    (native): native is SatoriElement<Type, SatoriFields[Type]> =>
      isElement(native) &&
      native.type === type &&
      Object.values(native.attrs).every((value) => typeof value !== "boolean"),
  );
}

/**
 * Matches `<author>` elements, which set the name and avatar that a message is shown with.
 *
 * @example
 * import { Author } from "unimessage/satori";
 * const name = ctx.message.at(Author, 0)?.origin.native.attrs.name;
 */
export const Author = standard("author");
/**
 * Matches `<button>` elements of any type, with attributes such as `theme`.
 *
 * @example
 * import { NativeButton } from "unimessage/satori";
 * const theme = ctx.message.at(NativeButton, 0)?.origin.native.attrs.theme;
 */
export const NativeButton = standard("button");
/**
 * Matches `<sharp>` elements, which are mentions of a channel.
 *
 * @example
 * import { Sharp } from "unimessage/satori";
 * const channel = ctx.message.at(Sharp, 0)?.origin.native.attrs.id;
 */
export const Sharp = standard("sharp");
