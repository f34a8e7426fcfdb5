import { UniMessageError } from "../../src/message/core.js";

/**
 * The frame types. For these, the frame header and most protobuf fields below, see
 * https://github.com/CMHopeSunshine/nonebot-adapter-villa/blob/af3e7c8/nonebot/adapters/villa/payload.py
 */
export const KIND = {
  heartbeat: 6,
  login: 7,
  logout: 8,
  shutdown: 52,
  kicked: 53,
  event: 30001,
} as const;

const MAGIC = 0xbabeface;
/** The bytes of the magic number and the length field. The length does not count them. */
const LEAD = 8;
const HEADER = 24;
const REQUEST = 1;
const APP_ID = 104;

export function writeFrame(kind: number, id: number, body: Uint8Array): Uint8Array {
  const frame = Buffer.concat([Buffer.alloc(LEAD + HEADER), body]);
  frame.writeUInt32LE(MAGIC, 0);
  frame.writeUInt32LE(frame.length - LEAD, 4);
  frame.writeUInt32LE(HEADER, 8);
  frame.writeBigUInt64LE(BigInt(id), 12);
  frame.writeUInt32LE(REQUEST, 20);
  frame.writeUInt32LE(kind, 24);
  frame.writeInt32LE(APP_ID, 28);
  return frame;
}

export function readFrame(data: string | Uint8Array): { kind: number; body: Uint8Array } {
  const frame = Buffer.from(data);
  if (frame.length >= LEAD + HEADER && frame.readUInt32LE(0) === MAGIC) {
    const [end, start] = [LEAD + frame.readUInt32LE(4), LEAD + frame.readUInt32LE(8)];
    if (start >= LEAD + HEADER && start <= end && end <= frame.length) {
      return { kind: frame.readUInt32LE(24), body: frame.subarray(start, end) };
    }
  }
  throw new UniMessageError("invalid", "villa: a frame's header is malformed.");
}

const [TEXT, ID, TIME] = ["string", "uint64", "int64"] as const;

export const HEARTBEAT = { client_timestamp: [1, TEXT] } as const;
export const LOGIN = {
  uid: [1, ID],
  token: [2, TEXT],
  platform: [3, "int32"],
  app_id: [4, "int32"],
  device_id: [5, TEXT],
} as const;
export const LOGOUT = {
  uid: [1, ID],
  platform: [2, "int32"],
  app_id: [3, "int32"],
  device_id: [4, TEXT],
} as const;
export const HEARTBEAT_REPLY = { code: [1, "int32"] } as const;
/** The reply to a login, and the reason for a kick. */
export const OUTCOME = { code: [1, "int32"], msg: [2, TEXT] } as const;

const TEMPLATE = { id: [1, TEXT], name: [2, TEXT], desc: [3, TEXT], icon: [4, TEXT] } as const;
const QUOTE = {
  content: [1, TEXT],
  msg_uid: [2, TEXT],
  send_at: [3, TIME],
  msg_type: [4, TEXT],
  bot_msg_id: [5, TEXT],
  from_user_id: [6, ID],
  from_user_id_str: [7, TEXT],
  from_user_nickname: [8, TEXT],
  images: [9, TEXT, "repeated"],
} as const;
const MESSAGE = {
  content: [1, TEXT],
  from_user_id: [2, ID],
  send_at: [3, TIME],
  object_name: [4, "int32"],
  room_id: [5, ID],
  nickname: [6, TEXT],
  msg_uid: [7, TEXT],
  bot_msg_id: [8, TEXT],
  villa_id: [9, ID],
  quote_msg: [10, QUOTE],
} as const;
const JOIN = {
  join_uid: [1, ID],
  join_user_nickname: [2, TEXT],
  join_at: [3, TIME],
  villa_id: [4, ID],
} as const;
const VILLA = { villa_id: [1, ID] } as const;
const REACTION = {
  ...VILLA,
  room_id: [2, ID],
  uid: [3, ID],
  emoticon_id: [4, "uint32"],
  emoticon: [5, TEXT],
  msg_uid: [6, TEXT],
  is_cancel: [7, "bool"],
  bot_msg_id: [8, TEXT],
  emoticon_type: [9, "uint32"],
} as const;
const AUDIT = {
  audit_id: [1, TEXT],
  bot_tpl_id: [2, TEXT],
  villa_id: [3, ID],
  room_id: [4, ID],
  user_id: [5, ID],
  pass_through: [6, TEXT],
  audit_result: [7, "int32"],
} as const;
const CLICK = {
  ...VILLA,
  room_id: [2, ID],
  component_id: [3, TEXT],
  msg_uid: [4, TEXT],
  uid: [5, ID],
  bot_msg_id: [6, TEXT],
  template_id: [7, ID],
  extra: [8, TEXT],
} as const;
const DETAILS = {
  join_villa: [1, JOIN],
  send_message: [2, MESSAGE],
  create_robot: [3, VILLA],
  delete_robot: [4, VILLA],
  add_quick_emoticon: [5, REACTION],
  audit_callback: [6, AUDIT],
  click_msg_component: [7, CLICK],
} as const;
export const EVENT = {
  robot: [1, { template: [1, TEMPLATE], villa_id: [2, ID] }],
  type: [2, "int32"],
  extend_data: [3, DETAILS],
  created_at: [4, TIME],
  id: [5, TEXT],
  send_at: [6, TIME],
} as const;
