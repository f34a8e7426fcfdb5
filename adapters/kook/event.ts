import {
  asFields,
  asId,
  asNumber,
  asString,
  type BaseEvent,
  type Chat,
  defined,
  type Event,
  type Fields,
  required,
  type User,
} from "../../src/codec/index.js";
import { readCards } from "./cards.js";
import { importMessage } from "./import.js";
import { PLATFORM, TYPE } from "./native.js";

const NAMES = new Map([
  ["updated_message", "message_edited"],
  ["updated_private_message", "message_edited"],
  ["deleted_message", "message_deleted"],
  ["deleted_private_message", "message_deleted"],
  ["added_reaction", "reaction_added"],
  ["private_added_reaction", "reaction_added"],
  ["deleted_reaction", "reaction_removed"],
  ["private_deleted_reaction", "reaction_removed"],
  ["joined_guild", "member_joined"],
  ["exited_guild", "member_left"],
]);

function userOf(given: unknown, profile: Fields): User | undefined {
  const id = asId(given);
  const name = asString(profile.nickname) || asString(profile.username) || undefined;
  return id === undefined
    ? undefined
    : defined({ id, name, bot: profile.bot === true || undefined });
}

function channel(id: unknown, guild: unknown): Chat | undefined {
  const known = asId(id);
  return known ? defined<Chat>({ id: known, kind: "channel", guild: asId(guild) }) : undefined;
}

/**
 * A button press is always delivered as a private event, so the chat has to be read from its body.
 */
function press(base: BaseEvent, data: Fields, body: Fields): Event {
  const user = required(userOf(body.user_id, asFields(body.user_info)), "user_id");
  const direct =
    body.channel_type === "PERSON" || [user.id, data.target_id].includes(body.target_id);
  const place = direct ? undefined : channel(body.target_id, body.guild_id);
  return defined<Event>({
    ...base,
    type: "action",
    name: "button",
    data: required(asString(body.value), "value"),
    messageId: asId(body.msg_id),
    user,
    chat: place ?? { id: user.id, kind: "private" },
  });
}

function notice(base: BaseEvent, data: Fields): Event {
  const extra = asFields(data.extra);
  const kind = required(asString(extra.type), "extra.type");
  const body = asFields(extra.body);
  if (kind === "message_btn_click") return press(base, data, body);
  const name = NAMES.get(kind) ?? kind;
  const user = userOf(body.user_id ?? body.author_id ?? body.operator_id, {});
  const direct = kind.includes("private_") && user;
  const guild = data.channel_type === "GROUP" ? data.target_id : undefined;
  // An edit does not say which type its message has.
  const cards = name === "message_edited" && readCards(body.content);
  const edited = { ...body, type: cards ? TYPE.card : TYPE.kmarkdown };
  return defined<Event>({
    ...base,
    type: "notice",
    name,
    user,
    chat: direct ? { id: direct.id, kind: "private" } : channel(body.channel_id, guild),
    messageId: asId(body.msg_id),
    message: name === "message_edited" ? importMessage(edited) : undefined,
  });
}

/** Reads a frame of the gateway, or the body of a webhook once it is inflated and decrypted. */
export function parseEvent(payload: unknown): Event | undefined {
  const { s: signal = 0, d } = asFields(payload);
  const data = asFields(d);
  if (signal !== 0 || typeof data.type !== "number") return undefined;
  const id = required(asId(data.msg_id), "msg_id");
  const time = asNumber(data.msg_timestamp) ?? 0;
  const base = { name: "message", platform: PLATFORM, id, time, raw: payload };
  if (data.type === TYPE.system) return notice(base, data);
  const extra = asFields(data.extra);
  const user = required(userOf(data.author_id, asFields(extra.author)), "author_id");
  const message = importMessage(data);
  if (data.channel_type === "BROADCAST") {
    return { ...base, type: "notice", name: "broadcast", user, message };
  }
  // In a direct message, `target_id` is the receiver.
  const chat: Chat =
    data.channel_type === "PERSON"
      ? { id: user.id, kind: "private" }
      : required(channel(data.target_id, extra.guild_id), "target_id");
  return { ...base, type: "message", messageId: id, user, chat, message };
}
