import {
  asFields,
  asId,
  asNumber,
  asString,
  type Chat,
  defined,
  type Event,
  type Fields,
  importedMessage,
  isFields,
  type MessageEvent,
  type PlainEvent,
  required,
} from "../../src/codec/index.js";
import { importMessage } from "./import.js";
import { PLATFORM } from "./native.js";

/**
 * Maps OneBot's notice types to the common names. The standard's own types are listed in
 * https://github.com/botuniverse/onebot-11/blob/d4456ee/event/notice.md
 */
const NOTICE_NAMES = new Map([
  ["group_recall", "message_deleted"],
  ["friend_recall", "message_deleted"],
  ["guild_channel_recall", "message_deleted"],
  ["group_increase", "member_joined"],
  ["group_decrease", "member_left"],
]);

function chatOfMessage(raw: Fields, user: string): Chat | undefined {
  switch (raw.message_type) {
    case "group":
      return { id: required(asId(raw.group_id), "group_id"), kind: "group" };
    case "private": {
      const id = (raw.post_type === "message_sent" && asId(raw.target_id)) || user;
      // A reply in a temporary chat must name the group that the chat was opened from.
      const guild = raw.sub_type === "group" && asId(raw.group_id ?? asFields(raw.sender).group_id);
      return guild ? { id, kind: "private", guild } : { id, kind: "private" };
    }
    case "guild":
      return {
        id: required(asId(raw.channel_id), "channel_id"),
        kind: "channel",
        guild: required(asId(raw.guild_id), "guild_id"),
      };
    default:
      return undefined;
  }
}

function readMessage(raw: Fields, time: number): MessageEvent | undefined {
  const id = required(asId(raw.user_id), "user_id");
  const chat = chatOfMessage(raw, id);
  if (!chat) return undefined;
  const sender = asFields(raw.sender);
  const name =
    asString(asFields(raw.anonymous).name) || asString(sender.card) || asString(sender.nickname);
  const messageId = asId(raw.message_id) ?? "";
  const content = required(raw.message ?? raw.raw_message, "message");
  return {
    type: "message",
    name: "message",
    platform: PLATFORM,
    id: messageId && `${chat.id}:${messageId}`,
    time,
    raw,
    message: importMessage(content, chat.kind === "group" ? chat.id : undefined),
    messageId,
    user: name ? { id, name } : { id },
    chat,
  };
}

function noticeName(raw: Fields): string | undefined {
  const type = asString(raw.notice_type);
  if (type === "notify") return asString(raw.sub_type) ?? type;
  if (type === "reaction" || type === "group_msg_emoji_like") {
    const removed = raw.is_add === false || raw.sub_type === "remove";
    return removed ? "reaction_removed" : "reaction_added";
  }
  return type && (NOTICE_NAMES.get(type) ?? type);
}

function requestName({ request_type, sub_type }: Fields): string | undefined {
  if (request_type === "friend") return "friend_request";
  if (request_type !== "group") return asString(request_type);
  return sub_type === "invite" ? "group_invite" : "join_request";
}

function chatOfNotice(raw: Fields, user: string | undefined): Chat | undefined {
  const [group, guild, channel] = [raw.group_id, raw.guild_id, raw.channel_id].map(asId);
  if (group && group !== "0") return { id: group, kind: "group" };
  if (guild && channel) return { id: channel, kind: "channel", guild };
  return user ? { id: user, kind: "private" } : undefined;
}

function readPlain(
  type: "notice" | "request",
  name: string,
  raw: Fields,
  time: number,
): PlainEvent {
  const user = asId(raw.user_id ?? raw.operator_id);
  const chat = chatOfNotice(raw, user);
  const messageId = asId(raw.message_id);
  const comment = asString(raw.comment);
  const group = chat?.kind === "group" ? chat.id : undefined;
  const message = isFields(raw.file)
    ? importMessage({ type: "file", data: raw.file }, group)
    : comment
      ? importedMessage(PLATFORM, [{ type: "text", text: comment }])
      : undefined;
  // The id is used to deduplicate events. Two pokes in the same second have identical payloads, so
  // only events that cannot repeat get an id.
  const once = name === "message_deleted" ? messageId : asId(raw.flag ?? asFields(raw.file).id);
  return defined({
    type,
    name,
    platform: PLATFORM,
    id: once ? `${name}:${chat?.id}:${once}:${time}` : "",
    time,
    raw,
    user: user ? { id: user } : undefined,
    chat,
    messageId,
    message,
  });
}

/** Parses one event. Returns `undefined` for an unknown kind. */
export function parseEvent(raw: unknown): Event | undefined {
  if (!isFields(raw)) return undefined;
  const time = (asNumber(raw.time) ?? 0) * 1000;
  const type = raw.post_type;
  if (type === "message" || type === "message_sent") return readMessage(raw, time);
  if (type === "notice" || type === "request") {
    const name = type === "notice" ? noticeName(raw) : requestName(raw);
    return name ? readPlain(type, name, raw, time) : undefined;
  }
  const name = type === "meta_event" && asString(raw.meta_event_type);
  return name ? { type: "meta", name, platform: PLATFORM, id: "", time, raw } : undefined;
}
