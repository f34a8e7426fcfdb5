import {
  asFields,
  asId,
  asList,
  type Chat,
  defined,
  type Event,
  required,
} from "../../src/codec/index.js";
import {
  type Dispatch,
  interaction,
  lifecycle,
  openDispatch,
  resolved,
  userOf,
} from "./envelope.js";
import { importMessage } from "./import.js";
import { PLATFORM } from "./native.js";

const MESSAGE = /^(?:C2C|GROUP|GROUP_AT)_MESSAGE_CREATE$/;
const NOTICE = /^(?:FRIEND|C2C|GROUP|MESSAGE_AUDIT)_/;
const NAMES = new Map([
  ["GROUP_MEMBER_ADD", "member_joined"],
  ["GROUP_MEMBER_REMOVE", "member_left"],
  ["GROUP_ADD_ROBOT", "bot_added"],
  ["GROUP_DEL_ROBOT", "bot_removed"],
]);

function chatOf(group: unknown, user: unknown): Chat | undefined {
  const id = asId(group) ?? asId(user);
  return id === undefined ? undefined : { id, kind: asId(group) ? "group" : "private" };
}

function message({ kind, data, base }: Dispatch): Event {
  const author = asFields(data.author);
  const user = required(
    userOf(author.member_openid ?? author.user_openid ?? author.id, author),
    "author",
  );
  const chat =
    kind === "C2C_MESSAGE_CREATE"
      ? chatOf(undefined, user.id)
      : chatOf(data.group_openid ?? data.group_id, undefined);
  // A mention of everyone also has `is_you` set, so it is excluded.
  const named = asList(data.mentions)
    .map(asFields)
    .some((one) => one.is_you === true && one.scope !== "all");
  return {
    ...base,
    type: "message",
    name: "message",
    messageId: required(asId(data.id), "id"),
    user,
    chat: required(chat, "group_openid"),
    message: importMessage(data),
    ...((named || kind === "GROUP_AT_MESSAGE_CREATE") && { toMe: true }),
  };
}

/** Parses an event from a group or a one-to-one chat. Returns `undefined` for guild events. */
export function parseEvent(payload: unknown): Event | undefined {
  const dispatch = openDispatch(PLATFORM, payload);
  const { kind, data, base } = dispatch;
  if (MESSAGE.test(kind)) return message(dispatch);
  if (kind === "INTERACTION_CREATE") {
    const peer = data.user_openid ?? (data.chat_type === 2 ? resolved(data).user_id : undefined);
    const chat = chatOf(data.group_openid, peer);
    return chat && interaction(dispatch, chat, userOf(data.group_member_openid ?? peer));
  }
  const peer = data.openid ?? data.user_openid;
  const chat = chatOf(data.group_openid, peer);
  if (!chat || !NOTICE.test(kind)) return lifecycle(dispatch);
  return defined<Event>({
    ...base,
    type: "notice",
    name: NAMES.get(kind) ?? base.name,
    chat,
    user: userOf(data.member_openid ?? data.op_member_openid ?? peer),
    messageId: asId(data.message_id),
  });
}
