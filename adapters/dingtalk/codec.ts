import {
  asFields,
  type Codec,
  defineCodec,
  isFields,
  nativeSegment,
} from "../../src/codec/index.js";
import { parseEvent } from "./event.js";
import { render, rules } from "./export.js";
import { importMessage } from "./import.js";
import {
  type DingTalkContent,
  type DingTalkContents,
  type DingTalkMessage,
  type DingTalkPart,
  PLATFORM,
} from "./native.js";

export type { DingTalkContent, DingTalkMessage, DingTalkPart } from "./native.js";

/**
 * Converts a DingTalk robot's payloads to universal events and messages, and universal messages to
 * DingTalk's. It makes no requests, so it also works without an `App`.
 */
export const codec: Codec<DingTalkMessage, DingTalkPart> = defineCodec({
  ...rules,
  parseEvent,
  import: (message: DingTalkMessage) => importMessage(message),
  render,
});

type Native<Type extends keyof DingTalkContents> = DingTalkContent<Type, DingTalkContents[Type]>;

function token<Type extends keyof DingTalkContents>(
  type: Type,
): ReturnType<typeof nativeSegment<Native<Type>>> {
  const test = (native: unknown): native is Native<Type> => {
    const { type: given, content } = asFields(native);
    return given === type && isFields(content);
  };
  return nativeSegment(PLATFORM, type, test);
}

/**
 * Matches voice messages, with the text that DingTalk recognized in them. Use it to select
 * segments, or as the type of a command argument.
 *
 * @example
 * import { Speech } from "unimessage/dingtalk";
 * const text = ctx.message.at(Speech, 0)?.origin.native.content.recognition;
 */
export const Speech = token("audio");
/**
 * Matches files, with their ids in DingTalk's drive.
 *
 * @example
 * import { DriveFile } from "unimessage/dingtalk";
 * const id = ctx.message.at(DriveFile, 0)?.origin.native.content.fileId;
 */
export const DriveFile = token("file");
/**
 * Matches shared documents and other interactive cards.
 *
 * @example
 * import { InteractiveCard } from "unimessage/dingtalk";
 * const url = ctx.message.at(InteractiveCard, 0)?.origin.native.content.biz_custom_action_url;
 */
export const InteractiveCard = token("interactiveCard");
