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

/**
 * Converts Slack's payloads to universal events and messages, and universal messages to Web API
 * calls. It makes no requests, so it also works without an `App`.
 */
export const codec: Codec<SlackMessage, SlackPart> = inOneThread(withCardContent(base, contentOf));

function token<Type extends keyof SlackElements>(
  type: Type,
): ReturnType<typeof nativeSegment<SlackElement<Type>>> {
  const test = (native: unknown): native is SlackElement<Type> =>
    isFields(native) && isElement(type, native);
  return nativeSegment(PLATFORM, type, test);
}

/**
 * Matches dates that each reader sees in their own time zone. Use it to select segments, or as the
 * type of a command argument.
 *
 * @example
 * import { DateTime } from "unimessage/slack";
 * const seconds = ctx.message.at(DateTime, 0)?.origin.native.timestamp;
 */
export const DateTime = token("date");
/**
 * Matches colour swatches, such as `#F405B3`.
 *
 * @example
 * import { Color } from "unimessage/slack";
 * const hex = ctx.message.at(Color, 0)?.origin.native.value;
 */
export const Color = token("color");
/**
 * Matches mentions of a workspace.
 *
 * @example
 * import { Team } from "unimessage/slack";
 * const workspace = ctx.message.at(Team, 0)?.origin.native.team_id;
 */
export const Team = token("team");
