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
  type User,
} from "../../src/codec/index.js";
import { UniMessageError } from "../../src/message/core.js";
import { importMessage } from "./import.js";
import { firstId, PLATFORM } from "./native.js";

/** The `msgType` of system messages, which QQ shows as grey lines ("gray tips"). */
const SYSTEM = 5;

function userOf(name: unknown, ...ids: readonly unknown[]): User | undefined {
  const id = firstId(...ids);
  return id ? defined({ id, name: asString(name) || undefined }) : undefined;
}

function chatOf({ chatType, peerUin, peerUid, guildId }: Fields): Chat | undefined {
  if (chatType === 4) {
    const guild = required(asId(guildId), "guildId");
    return { id: required(firstId(peerUid), "peerUid"), kind: "channel", guild };
  }
  if (chatType !== 1 && chatType !== 2) return undefined;
  const id = required(firstId(peerUin, peerUid), "peerUin");
  return { id, kind: chatType === 1 ? "private" : "group" };
}

/** Returns the notice name for a system message, and the user that it is about. */
function readTip(tip: Fields, author: User | undefined): [name: string, user?: User] {
  if (tip.subElementType === 1) return ["message_deleted", author];
  const { type, memberNick, memberUin, memberUid, shutUp } = asFields(tip.groupElement);
  if (type === 1 || type === 5) {
    const name = type === 1 ? "member_joined" : "group_name_change";
    return [name, userOf(memberNick, memberUin, memberUid)];
  }
  if (type === 8) {
    const { duration, member } = asFields(shutUp);
    const { card, name, uin, uid } = asFields(member);
    return [asNumber(duration) ? "member_mute" : "member_unmute", userOf(card || name, uin, uid)];
  }
  const { busiId, content } = asFields(tip.xmlElement);
  if (busiId !== "10145") return ["system_message"];
  // An older client's invitation names the inviter first, and then the new member.
  const [, invited] = asString(content)?.matchAll(/\bjp="(\d+)"/g) ?? [];
  return ["member_joined", userOf(undefined, invited?.[1])];
}

function readMessage(record: Fields, raw: unknown): Event | undefined {
  const chat = chatOf(record);
  if (!chat) return undefined;
  const messageId = required(asId(record.msgId), "msgId");
  const time = (asNumber(record.msgTime) ?? 0) * 1000;
  const { sendMemberName, sendNickName, senderUin, senderUid } = record;
  const author = userOf(sendMemberName || sendNickName, senderUin, senderUid);
  const common = { platform: PLATFORM, time, raw, chat, messageId };
  if (record.msgType === SYSTEM) {
    const tip = asFields(asFields(asList(record.elements)[0]).grayTipElement);
    const [name, user] = readTip(tip, author);
    return defined<Event>({ type: "notice", name, id: `${name}:${messageId}`, ...common, user });
  }
  const user = required(author, "senderUin");
  const message = importMessage(record);
  return { type: "message", name: "message", id: messageId, ...common, user, message };
}

/**
 * Splits a frame with several messages into one frame for each. Other frames are returned
 * unchanged.
 */
export function splitBatch(frame: unknown): unknown[] {
  const { type, payload } = asFields(frame);
  return type === "message::recv" && Array.isArray(payload)
    ? payload.map((message: unknown) => ({ type, payload: [message] }))
    : [frame];
}

/** Parses one frame. Returns `undefined` for an unknown kind. */
export function parseEvent(raw: unknown): Event | undefined {
  const { type, payload } = asFields(raw);
  if (type === "meta::connect") {
    return { type: "meta", name: "lifecycle", platform: PLATFORM, id: "", time: 0, raw };
  }
  if (type !== "message::recv") return undefined;
  const batch = asList(payload);
  if (batch.length === 1) return readMessage(asFields(batch[0]), raw);
  throw new UniMessageError("invalid", `The frame holds ${batch.length} messages.`, {
    hint: "Give the frame to bot.receive, or parse it with one message at a time.",
  });
}
