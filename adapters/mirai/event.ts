import {
  asFields,
  asId,
  asList,
  asNumber,
  asString,
  type Chat,
  defined,
  type Event,
  type Fields,
  importedMessage,
  isFields,
  type PlainEvent,
  required,
  type User,
} from "../../src/codec/index.js";
import { importChain } from "./import.js";
import { PLATFORM } from "./native.js";

type Kind = readonly [type: PlainEvent["type"], name: string];

const MESSAGE = /^(?:(Friend|Group|Temp|Stranger)(Sync)?|OtherClient)Message$/;

/**
 * The notices that keep mirai's name, listed without the suffix `Event`. For all events, see
 * https://github.com/project-mirai/mirai-api-http/blob/e9d5609/docs/api/EventType.md
 */
const OWN_NAMES = [
  ["BotGroupPermissionChange", "BotMute", "BotUnmute", "Nudge", "CommandExecuted"],
  ["GroupNameChange", "GroupEntranceAnnouncementChange", "GroupMuteAll"],
  ["GroupAllowAnonymousChat", "GroupAllowConfessTalk", "GroupAllowMemberInvite"],
  ["MemberCardChange", "MemberSpecialTitleChange", "MemberPermissionChange", "MemberHonorChange"],
  ["MemberMute", "MemberUnmute", "OtherClientOnline", "OtherClientOffline"],
  ["FriendInputStatusChanged", "FriendNickChanged", "FriendAdd", "FriendDelete"],
].flat();

const snakeCase = (name: string): string => name.replace(/(?!^)[A-Z]/g, "_$&").toLowerCase();

const KINDS = new Map<unknown, Kind>([
  ...OWN_NAMES.map((name): [string, Kind] => [`${name}Event`, ["notice", snakeCase(name)]]),
  ["GroupRecallEvent", ["notice", "message_deleted"]],
  ["FriendRecallEvent", ["notice", "message_deleted"]],
  ["MemberJoinEvent", ["notice", "member_joined"]],
  ["MemberLeaveEventKick", ["notice", "member_left"]],
  ["MemberLeaveEventQuit", ["notice", "member_left"]],
  ["BotJoinGroupEvent", ["notice", "bot_added"]],
  ["BotLeaveEventActive", ["notice", "bot_removed"]],
  ["BotLeaveEventKick", ["notice", "bot_removed"]],
  ["BotLeaveEventDisband", ["notice", "bot_removed"]],
  ["NewFriendRequestEvent", ["request", "friend_request"]],
  ["MemberJoinRequestEvent", ["request", "join_request"]],
  ["BotInvitedJoinGroupRequestEvent", ["request", "group_invite"]],
  ["BotOnlineEvent", ["meta", "lifecycle"]],
  ["BotReloginEvent", ["meta", "lifecycle"]],
  ["BotOfflineEventActive", ["meta", "lifecycle"]],
  ["BotOfflineEventForce", ["meta", "lifecycle"]],
  ["BotOfflineEventDropped", ["meta", "lifecycle"]],
]);

function userOf(id: unknown, name?: unknown): User | undefined {
  const known = asId(id);
  return known ? defined({ id: known, name: asString(name) || undefined }) : undefined;
}

function personOf(contact: unknown): User | undefined {
  const { id, memberName, nickname } = asFields(contact);
  return userOf(id, memberName ?? nickname);
}

function chatOfMessage(place: string | undefined, contact: Fields, sync: boolean): Chat {
  const id = required(asId(contact.id), sync ? "subject.id" : "sender.id");
  const group = (): string => required(asId(asFields(contact.group).id), "group.id");
  if (place === "Group") return { id: sync ? id : group(), kind: "group" };
  // A reply in a temporary chat must name the group that the chat was opened from.
  return place === "Temp" ? { id, kind: "private", guild: group() } : { id, kind: "private" };
}

function readMessage(raw: Fields, place: string | undefined, sync: boolean): Event {
  const contact = asFields(sync ? raw.subject : raw.sender);
  const chat = chatOfMessage(place, contact, sync);
  const source = asFields(asList(raw.messageChain).find((one) => asFields(one).type === "Source"));
  // mirai writes 0 where QQ gave no id.
  const messageId = (source.id !== 0 && asId(source.id)) || "";
  const time = (asNumber(source.time) ?? 0) * 1000;
  const id = messageId && `${chat.id}:${messageId}:${time}`;
  const message = importChain(raw.messageChain, chat.kind === "group" ? chat.id : undefined);
  const common = { platform: PLATFORM, id, time, raw, messageId, message };
  // These come from the account's other devices. They have no author and must not trigger commands,
  // so they become notices.
  if (!place) return { type: "notice", name: "other_client_message", ...common };
  if (sync) return { type: "notice", name: "message_sent", ...common, chat };
  const user = required(personOf(contact), "sender.id");
  return { type: "message", name: "message", ...common, user, chat };
}

function groupOf(raw: Fields, name: string): string | undefined {
  // A friend request's group only says where the two met.
  if (name === "friend_request") return undefined;
  const subject = asFields(raw.subject);
  const group = raw.group ?? asFields(raw.member).group ?? asFields(raw.operator).group;
  return asId(subject.kind === "Group" ? subject.id : (asFields(group).id ?? raw.groupId));
}

function readPlain(raw: Fields, [type, name]: Kind): PlainEvent {
  const user =
    personOf(raw.member ?? raw.friend) ??
    userOf(raw.authorId ?? raw.fromId, raw.nick) ??
    personOf(raw.operator);
  const group = groupOf(raw, name);
  const peer = asId(asFields(raw.subject).id) ?? user?.id;
  const chat: Chat | undefined = group
    ? { id: group, kind: "group" }
    : peer
      ? { id: peer, kind: "private" }
      : undefined;
  const messageId = asId(raw.messageId);
  const once = messageId ?? asId(raw.eventId);
  const text = type === "request" && asString(raw.message);
  const comment = text ? importedMessage(PLATFORM, [{ type: "text", text }]) : undefined;
  return defined({
    type,
    name,
    platform: PLATFORM,
    id: once ? `${name}:${chat?.id}:${once}:${asId(raw.time) ?? ""}` : "",
    // A recall's `time` is when the deleted message was sent, and no other event has a time.
    time: 0,
    raw,
    user,
    chat,
    messageId,
    message: Array.isArray(raw.args) ? importChain(raw.args) : comment,
  });
}

/** Reads one event, bare or in its WebSocket frame. It returns `undefined` for an unknown kind. */
export function parseEvent(payload: unknown): Event | undefined {
  const raw = isFields(payload) && "syncId" in payload ? payload.data : payload;
  if (!isFields(raw)) return undefined;
  const message = MESSAGE.exec(asString(raw.type) ?? "");
  if (message) return readMessage(raw, message[1], message[2] !== undefined);
  const kind = KINDS.get(raw.type);
  return kind && readPlain(raw, kind);
}
