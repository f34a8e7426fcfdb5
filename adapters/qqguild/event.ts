import {
  asFields,
  asId,
  asString,
  type Chat,
  defined,
  type Event,
  type Fields,
  required,
  type User,
} from "../../src/codec/index.js";
import {
  type Dispatch,
  interaction,
  lifecycle,
  openDispatch,
  resolved,
  userOf,
} from "../qq/envelope.js";
import { importMessage } from "./import.js";
import { PLATFORM } from "./native.js";

const MESSAGE = /^(?:AT_|DIRECT_)?MESSAGE_CREATE$/;
const DELETION = /^(?:PUBLIC_|DIRECT_)?MESSAGE_DELETE$/;
const NOTICE = /^(?:GUILD|CHANNEL|(?:OPEN_)?FORUM|AUDIO|MESSAGE_(?:REACTION|AUDIT))_/;
const NAMES = new Map([
  ["GUILD_MEMBER_ADD", "member_joined"],
  ["GUILD_MEMBER_REMOVE", "member_left"],
  ["MESSAGE_REACTION_ADD", "reaction_added"],
  ["MESSAGE_REACTION_REMOVE", "reaction_removed"],
]);

/** QQ models a direct chat as its own guild, and messages are sent to that guild's id. */
function chatOf(kind: string, { guild_id, channel_id }: Fields): Chat | undefined {
  const guild = asId(guild_id);
  if (kind.startsWith("DIRECT_")) return guild ? { id: guild, kind: "private" } : undefined;
  const id = asId(channel_id);
  return id === undefined ? undefined : defined<Chat>({ id, kind: "channel", guild });
}

function memberOf(user: unknown, member: unknown): User | undefined {
  const profile = asFields(user);
  const username = asString(asFields(member).nick) || profile.username;
  return userOf(profile.id, { ...profile, username });
}

function message({ kind, data, base }: Dispatch): Event {
  return {
    ...base,
    type: "message",
    name: "message",
    messageId: required(asId(data.id), "id"),
    user: required(memberOf(data.author, data.member), "author"),
    chat: required(chatOf(kind, data), "channel_id"),
    message: importMessage(data),
    ...(kind === "AT_MESSAGE_CREATE" && { toMe: true }),
  };
}

function deletion({ kind, data, base }: Dispatch): Event {
  const deleted = asFields(data.message);
  return defined<Event>({
    ...base,
    type: "notice",
    name: "message_deleted",
    messageId: required(asId(deleted.id), "message.id"),
    user: memberOf(data.op_user, undefined),
    chat: chatOf(kind, deleted),
  });
}

/** Parses a guild event. Returns `undefined` for events from groups and one-to-one chats. */
export function parseEvent(payload: unknown): Event | undefined {
  const dispatch = openDispatch(PLATFORM, payload);
  const { kind, data, base } = dispatch;
  if (MESSAGE.test(kind)) return message(dispatch);
  if (DELETION.test(kind)) return deletion(dispatch);
  const chat = chatOf(kind, data);
  if (kind === "INTERACTION_CREATE") {
    return chat && interaction(dispatch, chat, userOf(resolved(data).user_id));
  }
  if (!NOTICE.test(kind) || data.group_openid || data.user_openid) return lifecycle(dispatch);
  return defined<Event>({
    ...base,
    type: "notice",
    name: NAMES.get(kind) ?? base.name,
    chat,
    user: memberOf(data.user, data) ?? userOf(data.user_id ?? data.author_id),
    messageId: asId(data.message_id ?? asFields(data.target).id),
  });
}
