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
  required,
  tryParseJson,
} from "../../src/codec/index.js";
import { importMessage } from "./import.js";
import { CARD_TOPIC, MESSAGE_TOPIC, PLATFORM as platform } from "./native.js";

const NAMES = new Map([
  ["chat_add_member", "member_joined"],
  ["chat_remove_member", "member_left"],
  ["chat_quit", "member_left"],
]);

/** Returns the data of a Stream frame. A webhook's body is returned as it is. */
export function bodyOf(payload: unknown): Fields {
  const fields = asFields(payload);
  return fields.msgtype === undefined ? asFields(tryParseJson(fields.data)) : fields;
}

function readMessage(raw: unknown, body: Fields): Event {
  const messageId = required(asId(body.msgId), "msgId");
  const id = required(asId(body.senderStaffId) ?? asId(body.senderId), "senderId");
  // The OpenAPI addresses a direct chat by its user's id, not by its conversation id.
  const chat: Chat =
    asId(body.conversationType) === "1"
      ? { id, kind: "private" }
      : { id: required(asId(body.conversationId), "conversationId"), kind: "group" };
  const known = {
    platform,
    id: messageId,
    time: asNumber(body.createAt) ?? 0,
    raw,
    messageId,
    user: defined({ id, name: asString(body.senderNick) }),
    chat,
  };
  // Once the organization's quota is used up, DingTalk sends an error instead of the content. This
  // is known from community clients.
  if (asNumber(body.errorCode) && !body.text && !body.content) {
    return { type: "notice", name: "message_withheld", ...known };
  }
  return {
    type: "message",
    name: "message",
    ...known,
    message: importMessage(body),
    ...(body.isInAtList === true && { toMe: true }),
  };
}

function readNotice(raw: unknown, kind: string, headers: Fields, body: Fields): Event {
  const users = body.userId ?? body.UserId;
  const user = asId(asList(users)[0] ?? users);
  const id = asId(body.openConversationId ?? body.OpenConversationId);
  const chat: Chat | undefined = id ? { id, kind: "group" } : undefined;
  return defined({
    type: "notice",
    name: NAMES.get(kind) ?? kind,
    platform,
    id: asId(headers.eventId ?? headers.messageId) ?? "",
    time: asNumber(headers.eventBornTime ?? headers.time) ?? 0,
    raw,
    user: user ? { id: user } : undefined,
    chat,
  });
}

/** Reads a Stream frame, or the body of a robot's webhook. */
export function parseEvent(raw: unknown): Event | undefined {
  const { type, msgtype, headers: given } = asFields(raw);
  const headers = asFields(given);
  const body = bodyOf(raw);
  if (msgtype !== undefined || headers.topic === MESSAGE_TOPIC) return readMessage(raw, body);
  if (type === "SYSTEM") {
    const name = headers.topic === "ping" ? "heartbeat" : "lifecycle";
    return { type: "meta", name, platform, id: "", time: asNumber(headers.time) ?? 0, raw };
  }
  if (headers.topic === CARD_TOPIC) return readNotice(raw, "card_callback", headers, body);
  const kind = type === "EVENT" ? asId(headers.eventType) : undefined;
  return kind ? readNotice(raw, kind, headers, body) : undefined;
}
