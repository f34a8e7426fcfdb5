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
import type { UniMessage } from "../../src/message/core.js";
import { importMessage, importSegments } from "./import.js";
import { PLATFORM } from "./native.js";

/** Maps each event that is not a message to its common type, and to its common name if that differs. */
const KINDS = new Map<string, readonly [type: PlainEvent["type"], name?: string]>([
  ["bot_offline", ["meta", "lifecycle"]],
  ["friend_request", ["request"]],
  ["group_join_request", ["request", "join_request"]],
  ["group_invited_join_request", ["request", "join_request"]],
  ["group_invitation", ["request", "group_invite"]],
  ["message_recall", ["notice", "message_deleted"]],
  ["group_member_increase", ["notice", "member_joined"]],
  ["group_member_decrease", ["notice", "member_left"]],
  ["group_message_reaction", ["notice", "reaction_added"]],
  ["peer_pin_change", ["notice"]],
  ["friend_nudge", ["notice"]],
  ["friend_file_upload", ["notice"]],
  ["group_admin_change", ["notice"]],
  ["group_essence_message_change", ["notice"]],
  ["group_name_change", ["notice"]],
  ["group_mute", ["notice"]],
  ["group_whole_mute", ["notice"]],
  ["group_nudge", ["notice"]],
  ["group_file_upload", ["notice"]],
]);

function chatOfScene(data: Fields): Chat | undefined {
  const id = required(asId(data.peer_id), "peer_id");
  if (data.message_scene === "group") return { id, kind: "group" };
  if (data.message_scene === "friend") return { id, kind: "private" };
  if (data.message_scene !== "temp") return undefined;
  return defined<Chat>({ id, kind: "private", guild: asId(asFields(data.group).group_id) });
}

function readMessage(raw: Fields, data: Fields, time: number): MessageEvent | undefined {
  const chat = chatOfScene(data);
  if (!chat) return undefined;
  const id = required(asId(data.sender_id), "sender_id");
  const messageId = required(asId(data.message_seq), "message_seq");
  // `friend` is always the other person, even if the bot's account wrote the message.
  const { card, nickname } = asFields(data.group_member ?? (id === chat.id && data.friend));
  const name = asString(card) || asString(nickname);
  return {
    type: "message",
    name: "message",
    platform: PLATFORM,
    id: `${data.message_scene}:${chat.id}:${messageId}`,
    time,
    raw,
    message: importMessage(data),
    messageId,
    user: name ? { id, name } : { id },
    chat,
  };
}

function chatOf(data: Fields, user: string | undefined): Chat | undefined {
  if (data.message_scene !== undefined) return chatOfScene(data);
  const group = asId(data.group_id);
  if (group) return { id: group, kind: "group" };
  return user ? { id: user, kind: "private" } : undefined;
}

/** An uploaded file, or the text that comes with a request. */
function contentOf(data: Fields, chat: Chat | undefined): UniMessage | undefined {
  if (data.file_id !== undefined) {
    const message_scene = chat?.kind === "group" ? "group" : "friend";
    const holder = { message_scene, peer_id: data.group_id ?? data.user_id };
    return importSegments([{ type: "file", data }], holder);
  }
  const text = asString(data.comment);
  return text ? importedMessage(PLATFORM, [{ type: "text", text }]) : undefined;
}

function readPlain(raw: Fields, data: Fields, time: number): PlainEvent | undefined {
  const kind = asString(raw.event_type) ?? "";
  const [type, usual = kind] = KINDS.get(kind) ?? [];
  if (!type) return undefined;
  const name = usual === "reaction_added" && data.is_add === false ? "reaction_removed" : usual;
  const peer = asId(
    data.target_user_id ?? data.user_id ?? data.sender_id ?? data.initiator_id ?? data.operator_id,
  );
  // In a private chat, `user_id` is the friend, even if the bot's account did the action.
  const user = data.is_self === true || data.is_self_send === true ? asId(raw.self_id) : peer;
  const chat = chatOf(data, peer);
  const messageId = asId(data.message_seq);
  // The id is used to deduplicate events. Two nudges in the same second have identical payloads, so
  // only events that cannot repeat get an id.
  const once =
    name === "message_deleted"
      ? messageId
      : asId(data.notification_seq ?? data.invitation_seq ?? data.initiator_uid ?? data.file_id);
  return defined({
    type,
    name,
    platform: PLATFORM,
    id: once ? `${kind}:${chat?.id}:${once}:${time}` : "",
    time,
    raw,
    user: user ? { id: user } : undefined,
    chat,
    messageId,
    message: contentOf(data, chat),
  });
}

/** Parses one event. Returns `undefined` for an unknown kind. */
export function parseEvent(raw: unknown): Event | undefined {
  if (!isFields(raw) || !isFields(raw.data)) return undefined;
  const read = raw.event_type === "message_receive" ? readMessage : readPlain;
  return read(raw, raw.data, (asNumber(raw.time) ?? 0) * 1000);
}
