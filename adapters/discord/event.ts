import {
  asFields,
  asId,
  asString,
  type Chat,
  defined,
  type Event,
  type Fields,
  importedMessage,
  isFields,
  required,
  type User,
} from "../../src/codec/index.js";
import { Text } from "../../src/message/core.js";
import { displayName, importMessage, timeOf } from "./import.js";
import { buttonData, isSnowflake, PLATFORM } from "./native.js";
import { slashInput } from "./slash/input.js";

/**
 * The time from which ids count, in milliseconds.
 * https://docs.discord.com/developers/reference#snowflakes
 */
const EPOCH = 1_420_070_400_000;
const GROUP_DM = 3;
/**
 * The types of message that a user or bot wrote: default, reply, and responses to slash and context
 * menu commands. All others are system messages.
 * https://docs.discord.com/developers/resources/message
 */
const WRITTEN = new Set<unknown>([undefined, 0, 19, 20, 23]);
const NOTICES = new Map([
  ["MESSAGE_DELETE", "message_deleted"],
  ["MESSAGE_REACTION_ADD", "reaction_added"],
  ["MESSAGE_REACTION_REMOVE", "reaction_removed"],
  ["GUILD_MEMBER_ADD", "member_joined"],
  ["GUILD_MEMBER_REMOVE", "member_left"],
]);
const KNOWN =
  /^(?:APPLICATION_COMMAND|AUTO_MODERATION|CHANNEL|ENTITLEMENT|GUILD|INTEGRATION|INVITE|MESSAGE|PRESENCE|RATE|SOUNDBOARD|STAGE_INSTANCE|SUBSCRIPTION|THREAD|TYPING|USER|VOICE|WEBHOOKS)_[A-Z_]+$/;

function timeOfId(id: string): number {
  return isSnowflake(id) ? Number(BigInt(id) >> 22n) + EPOCH : 0;
}

function userOf(data: Fields): User | undefined {
  const user = asFields(data.author ?? asFields(data.member).user ?? data.user);
  const id = asId(user.id ?? data.user_id);
  if (id === undefined) return undefined;
  const name = displayName(user, data.member ?? data);
  return defined({ id, name, bot: user.bot === true || data.webhook_id ? true : undefined });
}

/** A thread is a channel of its own, so `thread` stays unset. */
function chatOf(data: Fields): Chat | undefined {
  const channel = asFields(data.channel);
  const id = asId(data.channel_id ?? channel.id);
  const guild = asId(data.guild_id);
  if (id === undefined) return undefined;
  if (guild !== undefined) return { id, kind: "channel", guild };
  return { id, kind: (data.channel_type ?? channel.type) === GROUP_DM ? "group" : "private" };
}

function messageEvent(data: Fields, raw: unknown): Event {
  const id = required(asId(data.id), "id");
  const fields = {
    platform: PLATFORM,
    id,
    time: timeOf(data.timestamp) ?? timeOfId(id),
    raw,
    message: importMessage(data),
    messageId: id,
    user: required(userOf(data), "author"),
    chat: required(chatOf(data), "channel_id"),
  };
  return WRITTEN.has(data.type)
    ? { type: "message", name: "message", ...fields }
    : { type: "notice", name: "system_message", ...fields };
}

function interactionEvent(interaction: Fields, raw: unknown): Event {
  const id = required(asId(interaction.id), "id");
  const base = { platform: PLATFORM, id, time: timeOfId(id), raw };
  if (interaction.type === 1) return { type: "meta", name: "heartbeat", ...base };
  const data = asFields(interaction.data);
  const user = required(userOf(interaction), "user");
  const chat = chatOf(interaction);
  if (chat && interaction.type === 3) {
    const pressed = buttonData(required(asString(data.custom_id), "data.custom_id"));
    const messageId = asId(asFields(interaction.message).id);
    return defined({
      type: "action",
      name: "button",
      ...base,
      data: pressed,
      messageId,
      user,
      chat,
    });
  }
  if (chat && interaction.type === 2 && (data.type ?? 1) === 1) {
    const { path, values } = slashInput(data);
    const words = [...values.values()].flatMap(({ segments }) => [Text(" "), ...segments]);
    const message = importedMessage(PLATFORM, [Text(`/${path.join(" ")}`), ...words]);
    return {
      type: "message",
      name: "message",
      ...base,
      message,
      messageId: id,
      user,
      chat,
      toMe: true,
    };
  }
  return defined({ type: "notice", name: "interaction_create", ...base, user, chat });
}

function notice(type: string, data: Fields, raw: unknown): Event {
  const edited = type === "MESSAGE_UPDATE" ? timeOf(data.edited_timestamp) : undefined;
  const own = type === "MESSAGE_UPDATE" || type === "MESSAGE_DELETE";
  const messageId = own ? required(asId(data.id), "id") : asId(data.message_id);
  // Discord also sends an update for a new link preview or a pin, which is not an edit.
  const name = edited ? "message_edited" : (NOTICES.get(type) ?? type.toLowerCase());
  // Other notices get no id, so they are not deduplicated: two identical ones can both be real.
  const unique = edited ? `${messageId} ${edited}` : type === "MESSAGE_DELETE" && messageId;
  return defined({
    type: "notice",
    name,
    platform: PLATFORM,
    id: unique ? `${name} ${unique}` : "",
    time: edited ?? 0,
    raw,
    user: userOf(data),
    chat: chatOf(data),
    messageId,
    message: edited ? importMessage(data) : undefined,
  });
}

/** The interaction in a gateway frame or in the body of an HTTP request. */
export function interactionIn(payload: unknown): Fields | undefined {
  if (!isFields(payload)) return undefined;
  if (payload.t === "INTERACTION_CREATE") return asFields(payload.d);
  return typeof payload.token === "string" && payload.application_id ? payload : undefined;
}

/** Reads a gateway frame, an interaction that came by HTTP, or a bare message object. */
export function parseEvent(payload: unknown): Event | undefined {
  const frame = asFields(payload);
  const { t: type, d: data, op } = frame;
  if (type === "MESSAGE_CREATE") return messageEvent(asFields(data), payload);
  const interaction = interactionIn(payload);
  if (interaction) return interactionEvent(interaction, payload);
  if (frame.author) return messageEvent(frame, payload);
  const meta = { type: "meta", platform: PLATFORM, id: "", time: 0, raw: payload } as const;
  if (op === 1 || op === 11) return { ...meta, name: "heartbeat" };
  if (type === "READY" || type === "RESUMED" || op === 7 || op === 9 || op === 10) {
    return { ...meta, name: "lifecycle" };
  }
  const known = typeof type === "string" && KNOWN.test(type) && isFields(data);
  return known ? notice(type, data, payload) : undefined;
}
