import {
  asFields,
  type Codec,
  defineCodec,
  isFields,
  nativeSegment,
  withCardContent,
} from "../../src/codec/index.js";
import { rules } from "./capabilities.js";
import { contentOf } from "./components.js";
import { parseEvent } from "./event.js";
import { render } from "./export.js";
import { importMessage } from "./import.js";
import {
  type DiscordComponents,
  type DiscordMessage,
  type DiscordPart,
  type DiscordPoll,
  type DiscordStickerItem,
  type DiscordTag,
  PLATFORM,
} from "./native.js";

export type {
  DiscordAttachment,
  DiscordButtonRow,
  DiscordComponents,
  DiscordMessage,
  DiscordMessageBody,
  DiscordPart,
  DiscordPoll,
  DiscordStickerItem,
  DiscordTag,
  DiscordUser,
} from "./native.js";

const base = defineCodec<DiscordMessage, DiscordPart>({
  ...rules,
  parseEvent,
  import: (native) => importMessage(native),
  render,
});

/** Converts between Discord's payloads and universal messages. */
export const codec: Codec<DiscordMessage, DiscordPart> = withCardContent(base, contentOf);

/** A sticker. */
export const Sticker = nativeSegment(
  PLATFORM,
  "sticker",
  (native): native is DiscordStickerItem => typeof asFields(native).format_type === "number",
);

/** A time that each reader sees in their own zone. */
export const Timestamp = nativeSegment(
  PLATFORM,
  "timestamp",
  (native): native is DiscordTag => asFields(native).type === "timestamp",
);

/** A poll. */
export const Poll = nativeSegment(PLATFORM, "poll", (native): native is DiscordPoll =>
  isFields(asFields(native).poll),
);

/** Select menus, or a layout of version 2. */
export const Components = nativeSegment(
  PLATFORM,
  "components",
  (native): native is DiscordComponents => asFields(native).type === "components",
);
