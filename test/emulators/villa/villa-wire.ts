import protobuf from "protobufjs";

const { root } = protobuf.parse(
  `syntax = "proto3";
  message Beat { string client_timestamp = 1; }
  message BeatReply { int32 code = 1; uint64 server_timestamp = 2; }
  message Login { uint64 uid = 1; string token = 2; int32 platform = 3; int32 app_id = 4; string device_id = 5; }
  message Logout { uint64 uid = 1; int32 platform = 2; int32 app_id = 3; string device_id = 4; }
  message Outcome { int32 code = 1; string msg = 2; uint64 server_timestamp = 3; }
  message Template { string id = 1; string name = 2; }
  message Robot { Template template = 1; uint64 villa_id = 2; }
  message Quote { string content = 1; string msg_uid = 2; int64 send_at = 3; string bot_msg_id = 5; string from_user_id_str = 7; repeated string images = 9; }
  message Join { uint64 join_uid = 1; string join_user_nickname = 2; uint64 villa_id = 4; }
  message Said { string content = 1; uint64 from_user_id = 2; int64 send_at = 3; uint64 room_id = 5; string nickname = 6; string msg_uid = 7; uint64 villa_id = 9; Quote quote_msg = 10; }
  message Villa { uint64 villa_id = 1; }
  message Reaction { uint64 villa_id = 1; uint64 room_id = 2; uint64 uid = 3; string emoticon = 5; string msg_uid = 6; bool is_cancel = 7; }
  message Audit { string audit_id = 1; uint64 villa_id = 3; uint64 room_id = 4; uint64 user_id = 5; int32 audit_result = 7; }
  message Click { uint64 villa_id = 1; uint64 room_id = 2; string component_id = 3; string msg_uid = 4; uint64 uid = 5; string bot_msg_id = 6; string extra = 8; }
  message Details { Join JoinVilla = 1; Said SendMessage = 2; Villa CreateRobot = 3; Villa DeleteRobot = 4; Reaction AddQuickEmoticon = 5; Audit AuditCallback = 6; Click ClickMsgComponent = 7; }
  message Event { Robot robot = 1; int32 type = 2; Details extend_data = 3; int64 created_at = 4; string id = 5; int64 send_at = 6; }`,
  { keepCase: true },
);

/** A frame from the server, with a body that protobufjs writes. */
export function frame(kind: number, type: string, value: object): Buffer {
  const message = root.lookupType(type);
  const body = message.encode(message.fromObject(value)).finish();
  return Buffer.concat([
    new Uint8Array(Uint32Array.of(0xbabeface, 24 + body.length, 24, 0, 0, 2, kind, 104).buffer),
    body,
  ]);
}

/** A frame from the bot, or nothing if it is malformed. */
export function unframe(data: Buffer) {
  if (data.length < 32) return undefined;
  const [magic, length, header, , , flag, kind, app] = new Uint32Array(
    new Uint8Array(data.subarray(0, 32)).buffer,
  );
  const type = { 6: "Beat", 7: "Login", 8: "Logout" }[kind];
  if (
    magic !== 0xbabeface ||
    length !== data.length - 8 ||
    header !== 24 ||
    flag !== 1 ||
    app !== 104 ||
    !type
  )
    return undefined;
  const message = root.lookupType(type);
  return { type, fields: message.toObject(message.decode(data.subarray(32)), { longs: String }) };
}
