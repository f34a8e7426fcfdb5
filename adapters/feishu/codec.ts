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
  type FeishuContent,
  type FeishuContents,
  type FeishuMessage,
  type FeishuPart,
  PLATFORM,
} from "./native.js";

export type { FeishuContent, FeishuMessage, FeishuPart } from "./native.js";

/**
 * Converts the payloads of Feishu or Lark to universal events and messages, and universal messages
 * to API calls. It makes no requests, so it also works without an `App`.
 */
export const codec: Codec<FeishuMessage, FeishuPart> = defineCodec({
  ...rules,
  parseEvent,
  import: (message: FeishuMessage) => importMessage(message),
  render,
});

function token<Type extends keyof FeishuContents>(
  type: Type,
): ReturnType<typeof nativeSegment<FeishuContent<Type, FeishuContents[Type]>>> {
  return nativeSegment(
    PLATFORM,
    type,
    (native): native is FeishuContent<Type, FeishuContents[Type]> =>
      asFields(native).type === type && isFields(asFields(native).content),
  );
}

/**
 * Matches Feishu stickers. Use it to select segments, or as the type of a command argument.
 *
 * @example
 * import { Sticker } from "unimessage/feishu";
 * const key = ctx.message.at(Sticker, 0)?.origin.native.content.file_key;
 */
export const Sticker = token("sticker");
/**
 * Matches shared group cards.
 *
 * @example
 * import { ShareChat } from "unimessage/feishu";
 * const group = ctx.message.at(ShareChat, 0)?.origin.native.content.chat_id;
 */
export const ShareChat = token("share_chat");
/**
 * Matches shared contact cards.
 *
 * @example
 * import { ShareUser } from "unimessage/feishu";
 * const user = ctx.message.at(ShareUser, 0)?.origin.native.content.user_id;
 */
export const ShareUser = token("share_user");
/**
 * Matches locations on a map.
 *
 * @example
 * import { Location } from "unimessage/feishu";
 * const place = ctx.message.at(Location, 0)?.origin.native.content.name;
 */
export const Location = token("location");
/**
 * Matches folders of files, which the API cannot download.
 *
 * @example
 * import { Folder } from "unimessage/feishu";
 * const name = ctx.message.at(Folder, 0)?.origin.native.content.file_name;
 */
export const Folder = token("folder");
/**
 * Matches Feishu polls.
 *
 * @example
 * import { Vote } from "unimessage/feishu";
 * const options = ctx.message.at(Vote, 0)?.origin.native.content.options;
 */
export const Vote = token("vote");
/**
 * Matches Feishu tasks.
 *
 * @example
 * import { Todo } from "unimessage/feishu";
 * const task = ctx.message.at(Todo, 0)?.origin.native.content.task_id;
 */
export const Todo = token("todo");
