import {
  type Codec,
  defineCodec,
  isFields,
  nativeSegment,
  withCardContent,
} from "../../src/codec/index.js";
import { contentOf } from "./blocks.js";
import { parseEvent } from "./event.js";
import { render, rules } from "./export.js";
import { importMessage } from "./import.js";
import {
  isElement,
  PLATFORM,
  type SlackElement,
  type SlackElements,
  type SlackMessage,
  type SlackPart,
} from "./native.js";
import { inOneThread } from "./thread.js";

export type { SlackElement, SlackMessage, SlackPart } from "./native.js";

const base = defineCodec<SlackMessage, SlackPart>({
  ...rules,
  parseEvent,
  import: importMessage,
  render,
});

/** Converts between Slack's events and Web API calls, and universal messages. */
export const codec: Codec<SlackMessage, SlackPart> = inOneThread(withCardContent(base, contentOf));

function token<Type extends keyof SlackElements>(
  type: Type,
): ReturnType<typeof nativeSegment<SlackElement<Type>>> {
  const test = (native: unknown): native is SlackElement<Type> =>
    isFields(native) && isElement(type, native);
  return nativeSegment(PLATFORM, type, test);
}

/** A time that each reader sees in their own zone. */
export const DateTime = token("date");
/** A colour swatch. */
export const Color = token("color");
/** A mention of a workspace. */
export const Team = token("team");
