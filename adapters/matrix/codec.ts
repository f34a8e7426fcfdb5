import { asFields, type Codec, defineCodec, nativeSegment } from "../../src/codec/index.js";
import { parseEvent } from "./event.js";
import { render, rules } from "./export.js";
import { importContent } from "./import.js";
import { type MatrixContent, type MatrixNative, type MatrixPart, PLATFORM } from "./native.js";

export type { MatrixContent, MatrixNative, MatrixPart } from "./native.js";

/**
 * Converts Matrix's room events to universal events and messages, and universal messages to events
 * to send. `import` takes an event's `content`. It also works without an `App`.
 */
export const codec: Codec<MatrixContent, MatrixPart> = defineCodec<MatrixContent, MatrixPart>({
  ...rules,
  parseEvent,
  import: importContent,
  render,
});

/**
 * Matches locations, whose `geo_uri` looks like `geo:51.5,-0.1`. Use it to select segments, or as
 * the type of a command argument.
 *
 * @example
 * import { Location } from "unimessage/matrix";
 * const uri = ctx.message.at(Location, 0)?.origin.native.content.geo_uri;
 */
export const Location = nativeSegment(
  PLATFORM,
  "location",
  (native): native is MatrixNative<"m.location", { readonly geo_uri: string }> => {
    const { type, content } = asFields(native);
    return type === "m.location" && typeof asFields(content).geo_uri === "string";
  },
);
