import { asFields, type Codec, defineCodec, nativeSegment } from "../../src/codec/index.js";
import { readEvent } from "./event.js";
import { capabilities, refuse, render, support } from "./export.js";
import { importMessage } from "./import.js";
import {
  type OneBot12Location,
  type OneBot12Message,
  type OneBot12Part,
  PLATFORM,
} from "./native.js";

export type {
  OneBot12Location,
  OneBot12Message,
  OneBot12Part,
  OneBot12Segment,
} from "./native.js";

const STANDARD = { platform: PLATFORM, importMessage };

/**
 * Converts between OneBot 12 payloads and universal messages, without a connection.
 *
 * @example
 * import { codec } from "unimessage/onebot12";
 *
 * const received = codec.import([{ type: "text", data: { text: "hello" } }]);
 * const { parts, losses } = codec.export(received);
 */
export const codec: Codec<OneBot12Message, OneBot12Part> = defineCodec({
  platform: PLATFORM,
  capabilities,
  parseEvent: (payload) => readEvent(payload, STANDARD),
  import: importMessage,
  refuse,
  support,
  render: (draft) => render(draft),
});

/**
 * Matches a location on a map.
 *
 * @example
 * import { Location } from "unimessage/onebot12";
 *
 * const place = ctx.message.at(Location, 0)?.origin.native.data;
 * if (place) await ctx.send(`You are at ${place.latitude}, ${place.longitude}.`);
 */
export const Location = nativeSegment(
  PLATFORM,
  "location",
  (native): native is OneBot12Location => {
    const { type, data } = asFields(native);
    const { latitude, longitude } = asFields(data);
    return type === "location" && typeof latitude === "number" && typeof longitude === "number";
  },
);
